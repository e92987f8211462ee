package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.access.Policy;
import dev.berth.gateway.access.PublicBlock;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A bucket's policy, and its public-access block. */
final class Policies {
  private Policies() {}

  static Reply get(S3Call call) {
    return Reply.ok()
        .body(
            "application/json",
            call.rules()
                .label(BucketRules.POLICY)
                .orElseThrow(
                    () -> ErrorCode.NO_SUCH_BUCKET_POLICY.because("The bucket has no policy.")));
  }

  static Reply put(S3Call call) {
    Bucket bucket = call.bucket();
    String json =
        Bytes.of(call.call().payload().bytes(Policy.MAX_BYTES))
            .asUtf8()
            .orElseThrow(() -> ErrorCode.MALFORMED_POLICY.because("A policy must be UTF-8."));
    Policy policy = Policy.parse(json, bucket.name());
    if (policy.isPublic() && call.rules().blocks(PublicBlock.BLOCK_POLICY)) {
      throw ErrorCode.ACCESS_DENIED.because("The bucket blocks public policies.");
    }
    bucket.set(BucketRules.POLICY, json);
    return Reply.noContent();
  }

  static Reply status(S3Call call) {
    return Xml.document("PolicyStatus").add("IsPublic", call.rules().isPublic()).reply();
  }

  static Reply block(S3Call call) {
    if (call.rules().label(BucketRules.PUBLIC_BLOCK).isEmpty()) {
      throw ErrorCode.NO_SUCH_PUBLIC_ACCESS_BLOCK.because("The bucket has no public-access block.");
    }
    Xml xml = Xml.document("PublicAccessBlockConfiguration");
    for (PublicBlock each : PublicBlock.values()) {
      xml.add(each.s3Name(), call.rules().blocks(each));
    }
    return xml.reply();
  }

  static Reply putBlock(S3Call call) {
    XmlInput switches =
        call.xmlBody("PublicAccessBlockConfiguration")
            .only(
                Stream.of(PublicBlock.values())
                    .map(PublicBlock::s3Name)
                    .collect(Collectors.toSet()));
    call.bucket().set(BucketRules.PUBLIC_BLOCK, PublicBlock.encode(each -> isOn(switches, each)));
    return Reply.ok();
  }

  private static boolean isOn(XmlInput switches, PublicBlock which) {
    String value = switches.text(which.s3Name()).orElse("false").strip();
    if (!value.matches("(?i)true|false")) {
      throw XmlInput.malformed(which.s3Name() + " must be true or false");
    }
    return Boolean.parseBoolean(value);
  }
}
