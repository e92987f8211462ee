package dev.berth.gateway.s3;

import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.uploads.Part;
import dev.berth.gateway.uploads.Upload;
import dev.berth.gateway.uploads.UploadPage;
import java.util.List;
import java.util.Optional;

/** Listing unfinished uploads, and the parts of one. */
final class UploadListings {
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
    KeySpace.Query query = listing.query(listing.parameter("key-marker"), "max-uploads");
    String afterId = call.query().text("upload-id-marker").orElse("");
    UploadPage page = call.uploads(call.bucket()).list(query, afterId);
    Xml xml = Xml.document("ListMultipartUploadsResult").add("Bucket", call.address().bucket());
    listing
        .echo(xml, query)
        .add("KeyMarker", listing.spell(query.after()))
        .add("UploadIdMarker", afterId)
        .add("MaxUploads", query.limit())
        .add("IsTruncated", page.nextKey().isPresent());
    page.nextKey()
        .ifPresent(
            key ->
                xml.add("NextKeyMarker", listing.spell(key))
                    .add("NextUploadIdMarker", page.nextId()));
    for (Upload upload : page.uploads()) {
      xml.nest(
          "Upload",
          one ->
              describe(call, upload, one.add("Key", listing.spell(upload.plan().key())))
                  .add("Initiated", upload.started()));
    }
    page.commonPrefixes().forEach(prefix -> listing.addCommonPrefix(xml, prefix));
    return xml.reply();
  }

  private static Xml describe(S3Call call, Upload upload, Xml xml) {
    Optional<Algorithm> algorithm = upload.plan().algorithm();
    return xml.add("UploadId", upload.id())
        .nest("Initiator", Acls.user(upload.plan().initiator()))
        .nest("Owner", call.ownerOf(upload.plan().metadata()))
        .add("StorageClass", "STANDARD")
        .addIfPresent("ChecksumAlgorithm", algorithm.map(Algorithm::name))
        .addIfPresent("ChecksumType", algorithm.map(any -> upload.plan().type().name()));
  }
}
