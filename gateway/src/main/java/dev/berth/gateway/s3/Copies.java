package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace.Versioning;
import dev.berth.gateway.api.ChecksumHeaders;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ByteRange;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.ObjectBody;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import dev.berth.gateway.uploads.Part;
import dev.berth.gateway.uploads.Upload;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Copying within the volume. A copy shares the blocks of its source. */
final class Copies {
  private static final Pattern RANGE = Pattern.compile("bytes=([0-9]{1,18})-([0-9]{1,18})");

  /** An object to copy from, whose conditions have been checked. */
  private record Source(Address address, Bucket bucket, StoredObject object, ObjectBody body) {
    /** Reads the bytes only if a checksum is wanted that is not known. */
    Checksum checksum(Algorithm algorithm, ByteRange range) {
      try {
        return object
            .metadata()
            .checksum()
            .filter(known -> known.algorithm() == algorithm && known.parts() == 0)
            .filter(known -> range.length() == object.size())
            .orElseGet(
                () -> Checksum.compute(algorithm, body.stream(range.offset(), range.length())));
      } catch (BerthException e) {
        throw e.about(address);
      }
    }

    Map<String, String> headers() {
      return bucket.versioning() == Versioning.OFF
          ? Map.of()
          : Map.of("x-amz-copy-source-version-id", Versions.id(object.version()));
    }

    ByteRange whole() {
      return new ByteRange(0, object.size());
    }
  }

  private Copies() {}

  static Reply object(S3Call call) {
    Bucket bucket = call.bucket();
    Source source = source(call);
    boolean replacesHeaders = replaces(call.request(), "x-amz-metadata-directive");
    boolean namesVersion = call.request().header("x-amz-copy-source").orElseThrow().contains("?");
    if (!replacesHeaders && !namesVersion && source.address().equals(call.address())) {
      throw ErrorCode.INVALID_REQUEST.because("A copy onto itself must replace the metadata.");
    }
    Metadata original = source.object().metadata();
    Optional<Checksum> checksum =
        ChecksumHeaders.algorithm(call.request(), "x-amz-checksum-algorithm")
            .map(algorithm -> source.checksum(algorithm, source.whole()))
            .or(original::checksum);
    Metadata asked = NewObjects.metadata(call);
    if (!replaces(call.request(), "x-amz-tagging-directive")) {
      asked = asked.withNote(Tags.NOTE, original.note(Tags.NOTE).orElse(""));
    }
    Map<String, String> headers = replacesHeaders ? asked.headers() : original.headers();
    StoredObject copy =
        bucket.put(
            call.key(),
            source.body().share(0, source.object().size()),
            new Metadata(Optional.of(source.object().etag()), checksum, headers, asked.notes()),
            ObjectLocks.asked(call, bucket),
            call.condition());
    return Xml.document("CopyObjectResult")
        .etag(copy.etag())
        .add("LastModified", copy.modified())
        .checksum(checksum)
        .checksumType(checksum)
        .reply()
        .headers(source.headers())
        .headers(NewObjects.headers(bucket, copy));
  }

  static Reply part(S3Call call) {
    int number = Multipart.partNumber(call);
    Upload upload = Multipart.upload(call);
    Source source = source(call);
    ByteRange range =
        call.request()
            .header("x-amz-copy-source-range")
            .map(header -> range(header, source.object().size()))
            .orElse(source.whole());
    Optional<Checksum> checksum =
        upload.plan().algorithm().map(algorithm -> source.checksum(algorithm, range));
    Part part =
        upload.putPart(
            number,
            source.body().share(range.offset(), range.length()),
            new Metadata(Optional.empty(), checksum, Map.of()));
    return Xml.document("CopyPartResult")
        .etag(part.etag())
        .add("LastModified", part.stat().modified())
        .checksum(checksum)
        .reply()
        .headers(source.headers());
  }

  private static Source source(S3Call call) {
    String[] halves = call.request().header("x-amz-copy-source").orElseThrow().split("\\?", 2);
    Query query = new Query(halves.length == 2 ? halves[1] : "");
    Optional<Long> version = Versions.named(query);
    Address address = Address.parse(halves[0]);
    if (address.level() != Address.Level.OBJECT || (halves.length == 2 && version.isEmpty())) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "x-amz-copy-source must be BUCKET/KEY[?versionId=ID].");
    }
    Bucket bucket = call.bucket(address.bucket());
    StoredObject object = sourceObject(bucket, address.key(), version);
    if (!new Preconditions(call.request(), "x-amz-copy-source-")
        .shouldSend(new Validators(object.etag(), object.modified()))) {
      throw ErrorCode.PRECONDITION_FAILED.because("The source has not been modified.");
    }
    return new Source(address, bucket, object, bucket.body(object));
  }

  /** A reply's version headers would be taken for the target's, so the source's are left out. */
  private static StoredObject sourceObject(Bucket bucket, Bytes key, Optional<Long> version) {
    try {
      return Versions.require(bucket, key, version);
    } catch (Refusal e) {
      throw (e.code() == ErrorCode.METHOD_NOT_ALLOWED ? ErrorCode.INVALID_REQUEST : e.code())
          .because(e.getMessage());
    }
  }

  private static boolean replaces(Request request, String directive) {
    return switch (request.header(directive).orElse("COPY")) {
      case "COPY" -> false;
      case "REPLACE" -> true;
      default -> throw ErrorCode.INVALID_ARGUMENT.because(directive + " must be COPY or REPLACE.");
    };
  }

  private static ByteRange range(String header, long size) {
    Matcher bounds = RANGE.matcher(header);
    if (!bounds.matches()) {
      throw ErrorCode.INVALID_ARGUMENT.because("x-amz-copy-source-range must be bytes=FIRST-LAST.");
    }
    long first = Long.parseLong(bounds.group(1));
    long last = Long.parseLong(bounds.group(2));
    if (first > last || last >= size) {
      throw ErrorCode.INVALID_RANGE.because(
          "The range is not within the source's " + size + " bytes.");
    }
    return new ByteRange(first, last - first + 1);
  }
}
