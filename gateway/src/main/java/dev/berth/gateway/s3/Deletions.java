package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.StoredObject;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Deleting objects, singly and in batches. A key that does not exist counts as deleted. */
final class Deletions {
  private static final int MAX_KEYS = 1000;

  private Deletions() {}

  static Reply one(S3Call call) {
    Bucket bucket = call.bucket();
    Reply reply = Reply.noContent();
    Deletion deletion = Deletion.of(call);
    deletion.version().ifPresent(version -> reply.header("x-amz-version-id", Versions.id(version)));
    deletion
        .apply(bucket, ObjectLocks.bypasses(call))
        .ifPresent(object -> reply.headers(Versions.headers(bucket, object)));
    return reply;
  }

  /** Reads the whole list before it deletes anything. All of it shares the request's one sync. */
  static Reply many(S3Call call) {
    Bucket bucket = call.bucket();
    XmlInput batch = call.xmlBody("Delete").only(Set.of("Object", "Quiet"));
    boolean quiet = batch.text("Quiet").orElse("").strip().equalsIgnoreCase("true");
    List<Deletion> deletions =
        batch.children("Object", MAX_KEYS).stream().map(Deletion::of).toList();
    Xml result = Xml.document("DeleteResult");
    for (Deletion deletion : deletions) {
      try {
        Optional<StoredObject> outcome = deletion.apply(bucket, ObjectLocks.bypasses(call));
        if (!quiet) {
          result.nest("Deleted", deleted -> describe(outcome, name(deletion, deleted)));
        }
      } catch (BerthException e) {
        // A store that is down would make each of the other keys wait out its retries too.
        if (e.errno() == Errno.EIO) {
          throw e;
        }
        String code = S3Errors.codeOf(e).s3Name();
        String message = Xml.legible(e.getMessage());
        result.nest(
            "Error", error -> name(deletion, error).add("Code", code).add("Message", message));
      }
    }
    return result.reply();
  }

  private static Xml name(Deletion deletion, Xml xml) {
    return xml.add("Key", deletion.key())
        .addIfPresent("VersionId", deletion.version().map(Versions::id));
  }

  private static void describe(Optional<StoredObject> outcome, Xml xml) {
    outcome
        .filter(StoredObject::isDeleteMarker)
        .ifPresent(
            marker ->
                xml.add("DeleteMarker", true)
                    .add("DeleteMarkerVersionId", Versions.id(marker.version())));
  }
}
