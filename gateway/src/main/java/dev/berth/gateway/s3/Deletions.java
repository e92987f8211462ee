package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Condition;
import java.util.List;
import java.util.Set;

/** Deleting objects, singly and in batches. A key that does not exist counts as deleted. */
final class Deletions {
  private static final int MAX_KEYS = 1000;

  private Deletions() {}

  static Reply one(S3Call call) {
    call.bucket().delete(call.key(), call.condition());
    return Reply.noContent();
  }

  /** Reads the whole list before it deletes anything. All of it shares the request's one sync. */
  static Reply many(S3Call call) {
    Bucket bucket = call.bucket();
    XmlInput batch = call.xmlBody("Delete").only(Set.of("Object", "Quiet"));
    boolean quiet = batch.text("Quiet").orElse("").strip().equalsIgnoreCase("true");
    List<String> keys =
        batch.children("Object", MAX_KEYS).stream()
            .map(object -> object.only(Set.of("Key")).requiredText("Key"))
            .toList();
    Xml result = Xml.document("DeleteResult");
    for (String key : keys) {
      try {
        bucket.delete(Bytes.utf8(key), Condition.NONE);
        if (!quiet) {
          result.nest("Deleted", deleted -> deleted.add("Key", key));
        }
      } catch (BerthException e) {
        // A store that is down would make each of the other keys wait out its retries too.
        if (e.errno() == Errno.EIO) {
          throw e;
        }
        String code = S3Errors.codeOf(e).s3Name();
        String message = Xml.legible(e.getMessage());
        result.nest(
            "Error", error -> error.add("Key", key).add("Code", code).add("Message", message));
      }
    }
    return result.reply();
  }
}
