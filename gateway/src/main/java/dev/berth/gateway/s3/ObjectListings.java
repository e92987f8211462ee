package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.client.KeySpace;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Page;
import dev.berth.gateway.keys.StoredObject;
import java.util.Base64;
import java.util.Optional;

/** ListObjects, in its two versions. */
final class ObjectListings {
  private ObjectListings() {}

  static Reply v1(S3Call call) {
    KeyListing listing = KeyListing.of(call);
    KeySpace.Query query = listing.query(listing.parameter("marker"), "max-keys");
    Page page = call.bucket().list(query);
    Xml xml =
        start(listing, query, page)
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
        start(listing, query, page)
            .add("KeyCount", page.objects().size() + page.commonPrefixes().size())
            .addIfPresent("StartAfter", call.query().bytes("start-after").map(listing::spell))
            .addIfPresent("ContinuationToken", token)
            .addIfPresent("NextContinuationToken", page.next().map(ObjectListings::toToken));
    return finish(xml, listing, page, call.query().flag("fetch-owner", false));
  }

  private static Xml start(KeyListing listing, KeySpace.Query query, Page page) {
    Xml xml = Xml.document("ListBucketResult").add("Name", listing.call().address().bucket());
    return listing
        .echo(xml, query)
        .add("MaxKeys", query.limit())
        .add("IsTruncated", page.next().isPresent());
  }

  private static Reply finish(Xml xml, KeyListing listing, Page page, boolean withOwner) {
    for (StoredObject object : page.objects()) {
      xml.nest(
          "Contents",
          contents -> {
            contents
                .add("Key", listing.spell(object.key()))
                .add("LastModified", object.modified())
                .etag(object.etag())
                .add("Size", object.size())
                .add("StorageClass", "STANDARD");
            if (withOwner) {
              contents.nest("Owner", listing.call()::describeOwner);
            }
          });
    }
    page.commonPrefixes().forEach(prefix -> listing.addCommonPrefix(xml, prefix));
    return xml.reply();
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
