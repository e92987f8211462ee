package dev.berth.gateway.s3;

import dev.berth.client.serving.Retention;
import dev.berth.gateway.api.Payload;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ByteRange;
import dev.berth.gateway.http.Download;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.ObjectBody;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import dev.berth.gateway.uploads.Layout;
import java.util.List;
import java.util.Optional;

/** Writing and reading one object. */
final class ObjectOperations {
  private ObjectOperations() {}

  static Reply put(S3Call call) {
    Bucket bucket = call.bucket();
    Bucket.checkKey(call.key());
    Metadata asked = NewObjects.metadata(call);
    Retention retention = ObjectLocks.asked(call, bucket);
    call.call().payload().declaredSize().ifPresent(bytes -> bucket.requireRoom(call.key(), bytes));
    Payload.Received body = call.call().payload().store(call.call().newContent());
    Metadata metadata = asked.withDigests(body.md5(), body.checksum());
    StoredObject object =
        bucket.put(call.key(), body.content(), metadata, retention, call.condition());
    return Reply.ok()
        .etag(body.md5())
        .headers(ObjectHeaders.of(body.checksum()))
        .headers(NewObjects.headers(bucket, object));
  }

  /** Serves HEAD too: a reply's body is opened only when it is sent. */
  static Reply get(S3Call call) {
    Bucket bucket = call.bucket();
    StoredObject object = Versions.addressed(call, bucket);
    ObjectBody body = bucket.body(object);
    Download download =
        new Download(
            call.address().toString(),
            object.size(),
            new Validators(object.etag(), object.modified()),
            range -> body.stream(range.offset(), range.length()));
    Reply reply =
        call.query().has("partNumber")
            ? part(call, object, download)
            : whole(call, object, download);
    int tags = Tags.of(object).pairs().size();
    if (tags > 0) {
      reply.header("x-amz-tagging-count", Integer.toString(tags));
    }
    return reply
        .headers(ObjectHeaders.toSend(object.metadata(), call.query()))
        .headers(Versions.headers(bucket, object))
        .headers(ObjectLocks.headers(object.item().retention()))
        .headers(Lifecycles.headers(bucket, object));
  }

  private static Reply whole(S3Call call, StoredObject object, Download download) {
    Reply reply = download.answer(call.request());
    // The checksum is of the whole object, and a client would hold a range to it.
    return wantsChecksum(call) && reply.statusCode() == 200
        ? reply.headers(ObjectHeaders.of(object.metadata().checksum()))
        : reply;
  }

  /** An object that no multipart upload made is its own first part. */
  private static Reply part(S3Call call, StoredObject object, Download download) {
    int number = Multipart.partNumber(call);
    if (call.request().header("range").isPresent()) {
      throw ErrorCode.INVALID_REQUEST.because("Ask for a range or for a part, not for both.");
    }
    List<Layout.Span> parts = Layout.of(object);
    if (number > Math.max(1, parts.size())) {
      throw ErrorCode.INVALID_PART.because("The object has no part " + number + ".");
    }
    Optional<Checksum> whole = object.metadata().checksum();
    Layout.Span part =
        parts.isEmpty()
            ? new Layout.Span(1, new ByteRange(0, object.size()), whole)
            : parts.get(number - 1);
    Reply reply = download.answer(call.request(), part.range());
    if (!parts.isEmpty()) {
      reply.header("x-amz-mp-parts-count", Integer.toString(parts.size()));
    }
    if (wantsChecksum(call) && reply.statusCode() != 304 && part.checksum().isPresent()) {
      reply
          .headers(ObjectHeaders.of(part.checksum()))
          .header("x-amz-checksum-type", whole.orElseThrow().type().name());
    }
    return reply;
  }

  private static boolean wantsChecksum(S3Call call) {
    return call.request().header("x-amz-checksum-mode").orElse("").equalsIgnoreCase("ENABLED");
  }
}
