package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Page;
import dev.berth.gateway.keys.StoredObject;
import java.util.Base64;
import java.util.Optional;

/** ListObjects, ListObjectsV2 and ListObjectVersions. */
final class ObjectListings {
  private ObjectListings() {}

  static Reply v1(S3Call call) {
    KeyListing listing = KeyListing.of(call);
    KeySpace.Query query = listing.query(listing.parameter("marker"), "max-keys");
    Page page = call.bucket().list(query);
    Xml xml =
        start("ListBucketResult", listing, query, page)
            .add("Marker", listing.spell(query.after()))
            .addIfPresent("NextMarker", page.next().map(listing::spell));
    return finish(xml, listing, page, true);
  }

  static Reply v2(S3Call call) {
    if (!call.query().text("list-type").orElseThrow().equals("2")) {
      throw ErrorCode.INVALID_ARGUMENT.because("list-type must be 2.");
    }
    KeyListing listing = KeyListing.of(call);
    Optional<String> token = call.query().text("continuation-token");
    Bytes startAfter = listing.parameter("start-after");
    Bytes after =
        token.filter(text -> !text.isEmpty()).map(ObjectListings::fromToken).orElse(startAfter);
    KeySpace.Query query = listing.query(after, "max-keys");
    Page page = call.bucket().list(query);
    Xml xml =
        start("ListBucketResult", listing, query, page)
            .add("KeyCount", page.objects().size() + page.commonPrefixes().size())
            .addIfPresent("StartAfter", call.query().bytes("start-after").map(listing::spell))
            .addIfPresent("ContinuationToken", token)
            .addIfPresent("NextContinuationToken", page.next().map(ObjectListings::toToken));
    return finish(xml, listing, page, call.query().flag("fetch-owner", false));
  }

  static Reply versions(S3Call call) {
    KeyListing listing = KeyListing.of(call);
    KeySpace.Query query = listing.query(listing.parameter("key-marker"), "max-keys");
    Optional<String> marker = call.query().text("version-id-marker").filter(id -> !id.isEmpty());
    if (marker.isPresent() && query.after().isEmpty()) {
      throw ErrorCode.INVALID_ARGUMENT.because("version-id-marker needs a key-marker.");
    }
    Page page = call.bucket().listVersions(query, marker.map(Versions::parse));
    Xml xml =
        start("ListVersionsResult", listing, query, page)
            .add("KeyMarker", listing.spell(query.after()))
            .add("VersionIdMarker", marker.orElse(""))
            .addIfPresent("NextKeyMarker", page.next().map(listing::spell))
            .addIfPresent("NextVersionIdMarker", page.nextVersion().map(Versions::id));
    for (StoredObject object : page.objects()) {
      xml.nest(
          object.isDeleteMarker() ? "DeleteMarker" : "Version",
          version ->
              describe(object, listing, true, version)
                  .add("VersionId", Versions.id(object.version()))
                  .add("IsLatest", object.item().latest()));
    }
    page.commonPrefixes().forEach(prefix -> listing.addCommonPrefix(xml, prefix));
    return xml.reply();
  }

  private static Xml start(String root, KeyListing listing, KeySpace.Query query, Page page) {
    Xml xml = Xml.document(root).add("Name", listing.call().address().bucket());
    return listing
        .echo(xml, query)
        .add("MaxKeys", query.limit())
        .add("IsTruncated", page.next().isPresent());
  }

  private static Reply finish(Xml xml, KeyListing listing, Page page, boolean withOwner) {
    for (StoredObject object : page.objects()) {
      xml.nest("Contents", contents -> describe(object, listing, withOwner, contents));
    }
    page.commonPrefixes().forEach(prefix -> listing.addCommonPrefix(xml, prefix));
    return xml.reply();
  }

  private static Xml describe(StoredObject object, KeyListing listing, boolean withOwner, Xml xml) {
    xml.add("Key", listing.spell(object.key())).add("LastModified", object.modified());
    if (!object.isDeleteMarker()) {
      Optional<Checksum> checksum = object.metadata().checksum();
      xml.etag(object.etag())
          .addIfPresent("ChecksumAlgorithm", checksum.map(known -> known.algorithm().name()))
          .checksumType(checksum)
          .add("Size", object.size())
          .add("StorageClass", "STANDARD");
    }
    return withOwner ? xml.nest("Owner", listing.call().ownerOf(object)) : xml;
  }

  private static String toToken(Bytes key) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(key.toArray());
  }

  private static Bytes fromToken(String token) {
    try {
      return Bytes.of(Base64.getUrlDecoder().decode(token));
    } catch (IllegalArgumentException notOurs) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "The continuation token is not one of this server's.");
    }
  }
}
