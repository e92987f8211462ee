package dev.berth.gateway.s3;

import dev.berth.gateway.api.Payload;
import dev.berth.gateway.http.Download;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.ObjectBody;
import dev.berth.gateway.keys.StoredObject;

/** Writing and reading one object. */
final class ObjectOperations {
  private ObjectOperations() {}

  static Reply put(S3Call call) {
    Bucket bucket = call.bucket();
    Bucket.checkKey(call.key());
    Metadata asked = NewObjects.metadata(call);
    Payload.Received body = call.call().payload().store(call.call().files());
    Metadata metadata = asked.withDigests(body.md5(), body.checksum());
    bucket.put(call.key(), body.content(), metadata, call.condition());
    return Reply.ok().etag(body.md5()).headers(ObjectHeaders.of(body.checksum()));
  }

  /** Serves HEAD too: a reply's body is opened only when it is sent. */
  static Reply get(S3Call call) {
    Bucket bucket = call.bucket();
    StoredObject object = bucket.find(call.key()).orElseThrow(S3Call::noSuchKey);
    ObjectBody body = bucket.body(object);
    Reply reply =
        new Download(
                call.address().toString(),
                object.size(),
                new Validators(object.etag(), object.modified()),
                range -> body.stream(range.offset(), range.length()))
            .answer(call.request());
    Metadata metadata = object.metadata();
    boolean wantsChecksum =
        call.request().header("x-amz-checksum-mode").orElse("").equalsIgnoreCase("ENABLED");
    // The checksum is of the whole object, and a client would hold a range to it.
    if (wantsChecksum && reply.statusCode() == 200) {
      reply.headers(ObjectHeaders.of(metadata.checksum()));
    }
    return reply.headers(ObjectHeaders.toSend(metadata, call.query()));
  }

  /** No object has tags, since none can be set. The AWS CLI asks before it copies a large one. */
  static Reply tags(S3Call call) {
    if (call.bucket().find(call.key()).isEmpty()) {
      throw S3Call.noSuchKey();
    }
    return Xml.document("Tagging").nest("TagSet", none -> {}).reply();
  }
}
