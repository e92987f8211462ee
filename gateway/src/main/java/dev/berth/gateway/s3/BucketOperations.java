package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Creating, finding, listing and deleting buckets. */
final class BucketOperations {
  private static final String LOCATION = "location";
  private static final int MAX_PAGE = 10_000;
  private static final Pattern NAME =
      Pattern.compile(
          "(?!.*(\\.[.-]|-\\.))(?![0-9]+(\\.[0-9]+){3}$)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");

  private BucketOperations() {}

  /** As in S3's first region, creating a bucket that one already has succeeds. */
  static Reply create(S3Call call) {
    String name = call.address().bucket();
    Map<String, String> settings = firstSettings(call);
    if (!NAME.matcher(name).matches() && call.buckets().find(name).isEmpty()) {
      throw ErrorCode.INVALID_BUCKET_NAME.because(
          "A bucket's name has 3 to 63 lower-case letters, digits, dots and hyphens, starts and"
              + " ends with a letter or digit, has one on each side of a dot, and is no IP address.");
    }
    Acls.createBucket(call, settings);
    return Reply.ok().header("Location", Percent.encodePath(Bytes.utf8("/" + name)));
  }

  static Reply head(S3Call call) {
    return Reply.ok()
        .header("x-amz-bucket-region", call.bucket().setting(LOCATION).orElse("us-east-1"));
  }

  /** An empty constraint stands for us-east-1. Requests may be signed for any region. */
  static Reply location(S3Call call) {
    return Xml.document("LocationConstraint")
        .text(call.bucket().setting(LOCATION).orElse(""))
        .reply();
  }

  static Reply delete(S3Call call) {
    Bucket bucket = call.bucket();
    call.buckets().delete(bucket);
    // A crash must not leave the bucket without the parts that it had acknowledged.
    call.call().views().sync();
    call.uploads(bucket).discardAll();
    return Reply.noContent();
  }

  static Reply list(S3Call call) {
    Optional<String> prefix = call.query().text("prefix");
    int limit = call.query().number("max-buckets", 1, MAX_PAGE).orElse(MAX_PAGE);
    String after = call.query().text("continuation-token").orElse("");
    List<Buckets.Listed> buckets =
        call.buckets()
            .list(
                prefix.orElse(""),
                after,
                limit + 1,
                settings -> call.user().isRoot() || new BucketRules(settings).isOwner(call.user()));
    Xml xml = Xml.document("ListAllMyBucketsResult").nest("Owner", Acls.user(call.user().name()));
    xml.nest("Buckets", all -> buckets.stream().limit(limit).forEach(each -> describe(each, all)));
    if (buckets.size() > limit) {
      xml.add("ContinuationToken", buckets.get(limit - 1).name());
    }
    return xml.addIfPresent("Prefix", prefix).reply();
  }

  private static Map<String, String> firstSettings(S3Call call) {
    Map<String, String> settings = new HashMap<>();
    byte[] body = call.call().payload().bytes(XmlInput.MAX_BYTES);
    if (body.length > 0) {
      String region =
          XmlInput.parse(body, "CreateBucketConfiguration")
              .only(Set.of("LocationConstraint"))
              .text("LocationConstraint")
              .orElse("");
      if (!region.matches("[-\\w.:]{0,64}")) {
        throw ErrorCode.INVALID_ARGUMENT.because("LocationConstraint is no region's name.");
      }
      settings.put(LOCATION, region.equals("us-east-1") ? "" : region);
    }
    if (call.request()
        .header("x-amz-bucket-object-lock-enabled")
        .orElse("")
        .equalsIgnoreCase("true")) {
      if (!call.buckets().find(call.address().bucket()).map(Bucket::hasObjectLock).orElse(true)) {
        throw ErrorCode.INVALID_BUCKET_STATE.because("The bucket exists, without object lock.");
      }
      settings.put(Bucket.OBJECT_LOCK, "on");
    }
    return settings;
  }

  private static void describe(Buckets.Listed bucket, Xml xml) {
    xml.nest("Bucket", one -> one.add("Name", bucket.name()).add("CreationDate", bucket.created()));
  }
}
