package dev.berth.gateway.s3;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The tags of objects and buckets. */
final class Tagging {
  private Tagging() {}

  static Reply ofObject(S3Call call) {
    Bucket bucket = call.bucket();
    StoredObject object = Versions.addressed(call, bucket);
    return describe(Tags.of(object)).headers(Versions.headers(bucket, object));
  }

  static Reply putOnObject(S3Call call) {
    return setOnObject(call, fromBody(call).checked(Tags.MAX_ON_OBJECT).text(), Reply.ok());
  }

  static Reply deleteFromObject(S3Call call) {
    return setOnObject(call, "", Reply.noContent());
  }

  static Reply ofBucket(S3Call call) {
    return describe(
        call.bucket()
            .setting(Tags.NOTE)
            .map(Tags::parse)
            .orElseThrow(() -> ErrorCode.NO_SUCH_TAG_SET.because("The bucket has no tags.")));
  }

  static Reply putOnBucket(S3Call call) {
    call.bucket().set(Tags.NOTE, fromBody(call).checked(Tags.MAX_ON_BUCKET).text());
    return Reply.noContent();
  }

  static Reply deleteFromBucket(S3Call call) {
    call.bucket().set(Tags.NOTE, "");
    return Reply.noContent();
  }

  /** Reads the Tag elements in an element. */
  static Tags read(XmlInput parent) {
    SortedMap<String, String> pairs = new TreeMap<>();
    for (XmlInput tag : parent.all("Tag")) {
      if (pairs.put(tag.requiredText("Key"), tag.requiredText("Value")) != null) {
        throw ErrorCode.INVALID_TAG.because("Two tags have the same key.");
      }
    }
    return new Tags(pairs);
  }

  static void write(Map<String, String> tags, Xml xml) {
    tags.forEach((key, value) -> xml.nest("Tag", tag -> tag.add("Key", key).add("Value", value)));
  }

  private static Reply setOnObject(S3Call call, String tags, Reply reply) {
    Bucket bucket = call.bucket();
    StoredObject object = Versions.addressed(call, bucket);
    bucket.annotate(object, Tags.NOTE, tags);
    return reply.headers(Versions.headers(bucket, object));
  }

  private static Tags fromBody(S3Call call) {
    Tags tags = fromDocument(call.xmlBody("Tagging"));
    call.guard().requestSets(tags);
    return tags;
  }

  static Tags fromDocument(XmlInput tagging) {
    return read(tagging.children("TagSet", 1).get(0).only(Set.of("Tag")));
  }

  private static Reply describe(Tags tags) {
    return Xml.document("Tagging").nest("TagSet", set -> write(tags.pairs(), set)).reply();
  }
}
