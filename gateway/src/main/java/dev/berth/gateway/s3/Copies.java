package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.gateway.api.ChecksumHeaders;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ByteRange;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.ObjectBody;
import dev.berth.gateway.keys.StoredObject;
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
  private record Source(Address address, StoredObject object, ObjectBody body) {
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

    ByteRange whole() {
      return new ByteRange(0, object.size());
    }
  }

  private Copies() {}

  static Reply object(S3Call call) {
    Bucket bucket = call.bucket();
    Source source = source(call);
    boolean replacesHeaders = replacesHeaders(call.request());
    if (!replacesHeaders && source.address().equals(call.address())) {
      throw ErrorCode.INVALID_REQUEST.because("A copy onto itself must replace the metadata.");
    }
    Metadata original = source.object().metadata();
    Optional<Checksum> checksum =
        ChecksumHeaders.algorithm(call.request(), "x-amz-checksum-algorithm")
            .map(algorithm -> source.checksum(algorithm, source.whole()))
            .or(original::checksum);
    Metadata asked = NewObjects.metadata(call);
    Map<String, String> headers = replacesHeaders ? asked.headers() : original.headers();
    StoredObject copy =
        bucket.put(
            call.key(),
            source.body().share(0, source.object().size()),
            new Metadata(Optional.of(source.object().etag()), checksum, headers, asked.notes()),
            call.condition());
    return Xml.document("CopyObjectResult")
        .etag(copy.etag())
        .add("LastModified", copy.modified())
        .checksum(checksum)
        .checksumType(checksum)
        .reply();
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
        .reply();
  }

  private static Source source(S3Call call) {
    String header = call.request().header("x-amz-copy-source").orElseThrow();
    if (header.contains("?")) {
      throw ErrorCode.NOT_IMPLEMENTED.because("Copying from a version is not implemented.");
    }
    Address address = Address.parse(header);
    if (address.level() != Address.Level.OBJECT) {
      throw ErrorCode.INVALID_ARGUMENT.because("x-amz-copy-source must be BUCKET/KEY.");
    }
    Bucket bucket = call.bucket(address.bucket());
    StoredObject object = bucket.find(address.key()).orElseThrow(S3Call::noSuchKey);
    if (!new Preconditions(call.request(), "x-amz-copy-source-")
        .shouldSend(new Validators(object.etag(), object.modified()))) {
      throw ErrorCode.PRECONDITION_FAILED.because("The source has not been modified.");
    }
    return new Source(address, object, bucket.body(object));
  }

  private static boolean replacesHeaders(Request request) {
    return switch (request.header("x-amz-metadata-directive").orElse("COPY")) {
      case "COPY" -> false;
      case "REPLACE" -> true;
      default ->
          throw ErrorCode.INVALID_ARGUMENT.because(
              "x-amz-metadata-directive must be COPY or REPLACE.");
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
