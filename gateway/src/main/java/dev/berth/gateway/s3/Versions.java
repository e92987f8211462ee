package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** A bucket's versioning, and how requests and replies name versions. */
final class Versions {
  private static final Pattern ID = Pattern.compile("(?!0{16})[0-7][0-9a-f]{15}");

  private Versions() {}

  static Reply status(S3Call call) {
    Versioning versioning = call.bucket().versioning();
    Xml xml = Xml.document("VersioningConfiguration");
    if (versioning != Versioning.OFF) {
      xml.add("Status", versioning == Versioning.ENABLED ? "Enabled" : "Suspended");
    }
    return xml.reply();
  }

  static Reply configure(S3Call call) {
    Bucket bucket = call.bucket();
    XmlInput body = call.xmlBody("VersioningConfiguration").only(Set.of("Status", "MfaDelete"));
    if (!body.text("MfaDelete").orElse("Disabled").equals("Disabled")) {
      throw ErrorCode.NOT_IMPLEMENTED.because("MFA delete is not implemented.");
    }
    boolean enabled = body.oneOf("Status", "Enabled", "Suspended").equals("Enabled");
    if (!enabled && bucket.hasObjectLock()) {
      throw ErrorCode.INVALID_BUCKET_STATE.because("A bucket with object lock must keep versions.");
    }
    bucket.setVersioning(enabled);
    return Reply.ok();
  }

  static String id(long version) {
    return version == KeySpace.NULL_VERSION ? "null" : HexFormat.of().toHexDigits(version);
  }

  static long parse(String id) {
    if (id.equals("null")) {
      return KeySpace.NULL_VERSION;
    }
    if (!ID.matcher(id).matches()) {
      throw ErrorCode.INVALID_ARGUMENT.because("The version id is not one of this server's.");
    }
    return HexFormat.fromHexDigitsToLong(id);
  }

  static Optional<Long> named(Query query) {
    return query.text("versionId").map(Versions::parse);
  }

  /** Returns the object that a request's key and version id name. It is no delete marker. */
  static StoredObject addressed(S3Call call, Bucket bucket) {
    return require(bucket, call.key(), named(call.query()));
  }

  static StoredObject require(Bucket bucket, Bytes key, Optional<Long> version) {
    StoredObject object =
        bucket
            .findVersion(key, version)
            .orElseThrow(
                () ->
                    version.isPresent()
                        ? ErrorCode.NO_SUCH_VERSION.because("The key has no such version.")
                        : S3Call.noSuchKey());
    if (object.isDeleteMarker()) {
      Refusal refusal =
          version.isPresent()
              ? ErrorCode.METHOD_NOT_ALLOWED
                  .because("This version is a delete marker.")
                  .with(
                      Map.of(
                          "Allow",
                          "DELETE",
                          "Last-Modified",
                          Validators.httpDate(object.modified())))
              : S3Call.noSuchKey();
      throw refusal.with(headers(bucket, object));
    }
    return object;
  }

  /** Returns the headers that say which version a reply is about. */
  static Map<String, String> headers(Bucket bucket, StoredObject object) {
    if (object.isDeleteMarker()) {
      return Map.of("x-amz-version-id", id(object.version()), "x-amz-delete-marker", "true");
    }
    return bucket.versioning() == Versioning.OFF
        ? Map.of()
        : Map.of("x-amz-version-id", id(object.version()));
  }
}
