package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.ListQuery;
import dev.berth.gateway.uploads.Part;
import dev.berth.gateway.uploads.Upload;
import dev.berth.gateway.uploads.Uploads;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Listing unfinished uploads, and the parts of one. */
final class UploadListings {
  /** Where an upload sorts. A common prefix has an empty id. */
  private record Position(Bytes key, String id) {
    static final Comparator<Position> ORDER =
        Comparator.comparing(Position::key).thenComparing(Position::id);
  }

  private UploadListings() {}

  static Reply parts(S3Call call) {
    Upload upload = Multipart.upload(call);
    int after = call.query().number("part-number-marker", 0, Integer.MAX_VALUE).orElse(0);
    int limit = KeyListing.limit(call.query(), "max-parts");
    List<Part> found = upload.parts(after, limit + 1);
    List<Part> page = found.subList(0, Math.min(limit, found.size()));
    Xml xml =
        Xml.document("ListPartsResult")
            .add("Bucket", call.address().bucket())
            .add("Key", call.key());
    describe(call, upload, xml)
        .add("PartNumberMarker", after)
        .add("NextPartNumberMarker", page.isEmpty() ? after : page.get(page.size() - 1).number())
        .add("MaxParts", limit)
        .add("IsTruncated", limit > 0 && found.size() > limit);
    for (Part part : page) {
      xml.nest(
          "Part",
          one ->
              one.add("PartNumber", part.number())
                  .add("LastModified", part.stat().modified())
                  .etag(part.etag())
                  .add("Size", part.stat().size())
                  .checksum(part.checksum()));
    }
    return xml.reply();
  }

  static Reply uploads(S3Call call) {
    KeyListing listing = KeyListing.of(call);
    ListQuery query = listing.query(listing.parameter("key-marker"), "max-uploads");
    String afterId = call.query().text("upload-id-marker").orElse("");
    NavigableMap<Position, Upload> page = firstAfter(call.uploads(call.bucket()), query, afterId);
    boolean truncated =
        page.size() > query.limit() && page.pollLastEntry() != null && !page.isEmpty();
    Xml xml = Xml.document("ListMultipartUploadsResult").add("Bucket", call.address().bucket());
    listing
        .echo(xml, query)
        .add("KeyMarker", listing.spell(query.after()))
        .add("UploadIdMarker", afterId)
        .add("MaxUploads", query.limit())
        .add("IsTruncated", truncated);
    if (truncated) {
      xml.add("NextKeyMarker", listing.spell(page.lastKey().key()))
          .add("NextUploadIdMarker", page.lastKey().id());
    }
    page.forEach(
        (position, upload) -> {
          if (!position.id().isEmpty()) {
            xml.nest(
                "Upload",
                one ->
                    describe(call, upload, one.add("Key", listing.spell(position.key())))
                        .add("Initiated", upload.started()));
          }
        });
    page.keySet().stream()
        .filter(position -> position.id().isEmpty())
        .forEach(position -> listing.addCommonPrefix(xml, position.key()));
    return xml.reply();
  }

  /** Uploads are stored by id, so this looks at all, and keeps one more than a page. */
  private static NavigableMap<Position, Upload> firstAfter(
      Uploads uploads, ListQuery query, String afterId) {
    NavigableMap<Position, Upload> first = new TreeMap<>(Position.ORDER);
    uploads.forEach(
        upload -> {
          Bytes key = upload.plan().key();
          Position position =
              query
                  .commonPrefix(key)
                  .map(common -> new Position(common, ""))
                  .orElse(new Position(key, upload.id()));
          int order = position.key().compareTo(query.after());
          boolean isAfter =
              order > 0
                  || (order == 0 && !afterId.isEmpty() && position.id().compareTo(afterId) > 0);
          if (isAfter && key.startsWith(query.prefix())) {
            first.put(position, upload);
            if (first.size() > query.limit() + 1) {
              first.pollLastEntry();
            }
          }
        });
    return first;
  }

  private static Xml describe(S3Call call, Upload upload, Xml xml) {
    Optional<Algorithm> algorithm = upload.plan().algorithm();
    return xml.add("UploadId", upload.id())
        .nest("Initiator", call::describeOwner)
        .nest("Owner", call::describeOwner)
        .add("StorageClass", "STANDARD")
        .addIfPresent("ChecksumAlgorithm", algorithm.map(Algorithm::name))
        .addIfPresent("ChecksumType", algorithm.map(any -> upload.plan().type().name()));
  }
}
