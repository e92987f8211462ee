package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.StoredObject;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.Set;

/**
 * The removal of a key or of one version, on conditions or not. What does not exist is no error.
 */
record Deletion(
    Bytes key,
    Optional<Long> version,
    Optional<String> etag,
    Optional<Long> size,
    Optional<Instant> modified) {

  static Deletion of(S3Call call) {
    Request request = call.request();
    return new Deletion(
        call.key(),
        Versions.named(call.query()),
        request.header("if-match"),
        request.sizeHeader("x-amz-if-match-size"),
        request.header("x-amz-if-match-last-modified-time").map(Deletion::time));
  }

  static Deletion of(XmlInput object) {
    object.only(Set.of("Key", "VersionId", "ETag", "Size", "LastModifiedTime"));
    return new Deletion(
        Bytes.utf8(object.requiredText("Key")),
        object.text("VersionId").map(Versions::parse),
        object.text("ETag"),
        object.number("Size"),
        object.text("LastModifiedTime").map(Deletion::time));
  }

  /** Returns the version that went, or the delete marker that came. */
  Optional<StoredObject> apply(Bucket bucket, boolean bypassesGovernance) {
    boolean conditional = etag.isPresent() || size.isPresent() || modified.isPresent();
    if (conditional) {
      Optional<StoredObject> found = bucket.findVersion(key, version);
      if (found.isEmpty()) {
        return found;
      }
      check(found.get());
    }
    // Where a key has only the null version, its removal can be atomic with the check.
    boolean isOnlyVersion =
        bucket.versioning() == Versioning.OFF && version.equals(Optional.of(KeySpace.NULL_VERSION));
    if (version.isPresent() && !(conditional && isOnlyVersion)) {
      return bucket.deleteVersion(key, version.get(), bypassesGovernance);
    }
    return bucket.delete(
        key, conditional ? current -> current.ifPresent(this::check) : Condition.NONE);
  }

  private void check(StoredObject object) {
    if (!etag.map(tags -> Preconditions.lists(tags, object.etag())).orElse(true)
        || !size.map(bytes -> bytes == object.size()).orElse(true)
        || !modified
            .map(time -> time.getEpochSecond() == object.modified().getEpochSecond())
            .orElse(true)) {
      throw ErrorCode.PRECONDITION_FAILED.because("The object is not the one described.");
    }
  }

  private static Instant time(String text) {
    try {
      return OffsetDateTime.parse(
              text,
              text.contains(",")
                  ? DateTimeFormatter.RFC_1123_DATE_TIME
                  : DateTimeFormatter.ISO_OFFSET_DATE_TIME)
          .toInstant();
    } catch (DateTimeParseException e) {
      throw ErrorCode.INVALID_ARGUMENT.because("The time of last modification is no date.");
    }
  }
}
