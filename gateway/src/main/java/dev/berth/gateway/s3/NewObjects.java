package dev.berth.gateway.s3;

import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** What a put, a copy and a multipart upload have in common. */
final class NewObjects {
  private NewObjects() {}

  /** Returns what a request says about the object that it makes, apart from its bytes. */
  static Metadata metadata(S3Call call) {
    Tags tags = Tags.parse(call.request().header("x-amz-tagging").orElse(""));
    return new Metadata(
            Optional.empty(),
            Optional.empty(),
            ObjectHeaders.toStore(call.request()),
            AclInput.forNewObject(call))
        .withNote(Tags.NOTE, tags.checked(Tags.MAX_ON_OBJECT).text());
  }

  /** Returns the headers that tell of an object that has just been made. */
  static Map<String, String> headers(Bucket bucket, StoredObject object) {
    Map<String, String> headers = new HashMap<>(Lifecycles.headers(bucket, object));
    if (object.version() != KeySpace.NULL_VERSION) {
      headers.putAll(Versions.headers(bucket, object));
    }
    return headers;
  }
}
