package dev.berth.gateway.s3;

import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Layout;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** GetObjectAttributes. */
final class ObjectAttributes {
  private static final List<String> ALL =
      List.of("ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize");
  private static final int MAX_PAGE = 1000;

  private ObjectAttributes() {}

  static Reply get(S3Call call) {
    Request request = call.request();
    List<String> wanted =
        Stream.of(request.header("x-amz-object-attributes").orElse("").split(",", -1))
            .map(String::strip)
            .toList();
    if (!ALL.containsAll(wanted)) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "x-amz-object-attributes must be among " + ALL + ".");
    }
    Bucket bucket = call.bucket();
    StoredObject object = Versions.addressed(call, bucket);
    Xml xml = Xml.document("GetObjectAttributesResponse");
    if (wanted.contains("ETag")) {
      xml.add("ETag", object.etag());
    }
    Optional<Checksum> checksum = object.metadata().checksum();
    if (wanted.contains("Checksum") && checksum.isPresent()) {
      xml.nest("Checksum", inner -> inner.checksum(checksum).checksumType(checksum));
    }
    List<Layout.Span> parts = wanted.contains("ObjectParts") ? Layout.of(object) : List.of();
    if (!parts.isEmpty()) {
      xml.nest("ObjectParts", inner -> describe(parts, request, inner));
    }
    if (wanted.contains("StorageClass")) {
      xml.add("StorageClass", "STANDARD");
    }
    if (wanted.contains("ObjectSize")) {
      xml.add("ObjectSize", object.size());
    }
    return xml.reply()
        .header("Last-Modified", Validators.httpDate(object.modified()))
        .headers(Versions.headers(bucket, object));
  }

  private static void describe(List<Layout.Span> parts, Request request, Xml xml) {
    long after = request.sizeHeader("x-amz-part-number-marker").orElse(0L);
    long limit = Math.min(MAX_PAGE, request.sizeHeader("x-amz-max-parts").orElse(Long.MAX_VALUE));
    List<Layout.Span> page = parts.stream().skip(after).limit(limit).toList();
    xml.add("PartsCount", parts.size())
        .add("PartNumberMarker", after)
        .add("NextPartNumberMarker", after + page.size())
        .add("MaxParts", limit)
        .add("IsTruncated", after + page.size() < parts.size());
    for (Layout.Span part : page) {
      xml.nest(
          "Part",
          one ->
              one.add("PartNumber", part.number())
                  .add("Size", part.range().length())
                  .checksum(part.checksum()));
    }
  }
}
