package dev.berth.gateway.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Metadata;
import java.util.Locale;
import java.util.Optional;

/** Replies as JSON. Raw bytes appear twice: as text to show, and percent-encoded to use. */
public final class Json {
  private static final int READ = 4;

  private Json() {}

  public static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  /** Returns a regular file's ETag, if the caller may read the bytes that it is a digest of. */
  static Optional<String> etag(Stat file) {
    return Optional.of(file)
        .filter(any -> file.type() == FileType.REGULAR && file.allows(READ))
        .map(Metadata::etagOf);
  }

  static ObjectNode file(Bytes name, Stat file) {
    ObjectNode json = putBytes(object(), "name", name);
    json.put("type", file.type().name().toLowerCase(Locale.ROOT).replace('_', '-'))
        .put("size", file.size())
        .put("mode", String.format(Locale.ROOT, "%04o", file.mode()))
        .put("uid", Integer.toUnsignedLong(file.uid()))
        .put("gid", Integer.toUnsignedLong(file.gid()))
        .put("links", file.links())
        // As text, since JavaScript's numbers have only 53 bits.
        .put("inode", Long.toString(file.id().number()))
        .put("accessed", file.accessed().toString())
        .put("modified", file.modified().toString())
        .put("changed", file.changed().toString())
        .put("created", file.created().toString());
    switch (file.type()) {
      case REGULAR -> {
        json.put("laminated", file.isLaminated());
        etag(file).ifPresent(etag -> json.put("etag", '"' + etag + '"'));
      }
      case SYMLINK -> putBytes(json, "target", file.target());
      case CHARACTER_DEVICE, BLOCK_DEVICE ->
          json.put("device", Long.toUnsignedString(file.device()));
      case DIRECTORY, FIFO, SOCKET -> {}
    }
    return json;
  }

  /** Returns the reply to a change: the file as it now is. */
  static Reply file(int status, Place place, Stat file) {
    Reply reply = reply(status, file(place.lastName(), file));
    return etag(file).map(reply::etag).orElse(reply);
  }

  public static Reply reply(int status, ObjectNode json) {
    return Reply.status(status).body("application/json", json + "\n");
  }

  public static ObjectNode putBytes(ObjectNode json, String field, Bytes value) {
    return json.put(field, new String(value.toArray(), UTF_8))
        .put(field + "Encoded", Percent.encodePath(value));
  }
}
