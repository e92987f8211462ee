package dev.berth.gateway.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Metadata;
import java.util.Locale;

/** Files as JSON. Raw bytes appear twice: as text to show, and percent-encoded to use. */
final class StatJson {
  private StatJson() {}

  static ObjectNode of(Bytes name, Stat file) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    putBytes(json, "name", name);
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
      case REGULAR -> json.put("etag", '"' + Metadata.etagOf(file) + '"');
      case SYMLINK -> putBytes(json, "target", file.target());
      case CHARACTER_DEVICE, BLOCK_DEVICE ->
          json.put("device", Long.toUnsignedString(file.device()));
      case DIRECTORY, FIFO, SOCKET -> {}
    }
    return json;
  }

  static Reply reply(int status, VolumePath path, Stat file) {
    return reply(status, of(path.isRoot() ? Bytes.EMPTY : path.name().bytes(), file));
  }

  static Reply reply(int status, ObjectNode json) {
    return Reply.status(status).body("application/json", json + "\n");
  }

  private static void putBytes(ObjectNode json, String field, Bytes value) {
    json.put(field, new String(value.toArray(), UTF_8))
        .put(field + "Encoded", Percent.encodePath(value));
  }
}
