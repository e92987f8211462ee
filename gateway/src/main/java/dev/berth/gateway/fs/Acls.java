package dev.berth.gateway.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.Stat;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.StrictJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A file's POSIX ACL, or a directory's default one, as a list of entries in JSON. */
final class Acls {
  static final Bytes ACCESS = Bytes.utf8("system.posix_acl_access");

  private static final Bytes DEFAULT = Bytes.utf8("system.posix_acl_default");
  private static final int MAX_BODY_BYTES = 256 << 10;

  private Acls() {}

  static Reply get(FileCall call) {
    return reply(which(call), Reads.allowReading(call.findOrFollow()).existing());
  }

  static Reply set(FileCall call) {
    String body = new String(call.call().payload().bytes(MAX_BODY_BYTES), UTF_8);
    JsonNode document = StrictJson.parse(body, AclEntry::malformed);
    if (!document.path("entries").isArray() || document.size() != 1) {
      throw AclEntry.malformed("it must be like {\"entries\": [\"user::rw-\", ...]}");
    }
    List<AclEntry> entries = new ArrayList<>();
    document.path("entries").forEach(entry -> entries.add(AclEntry.parse(entry.asText())));
    return reply(which(call), store(call, AclEntry.encode(entries)));
  }

  static Reply remove(FileCall call) {
    store(call, AclEntry.encode(List.of()));
    return Reply.noContent();
  }

  private static Stat store(FileCall call, Bytes acl) {
    Place place = Xattrs.toChange(call, which(call));
    return place.files().setXattr(place.existing().id(), which(call), acl);
  }

  private static Bytes which(FileCall call) {
    return call.query().flag("default", false) ? DEFAULT : ACCESS;
  }

  private static Reply reply(Bytes which, Stat file) {
    List<AclEntry> entries =
        Optional.ofNullable(file.xattrs().get(which))
            .map(AclEntry::decode)
            .orElse(which.equals(ACCESS) ? AclEntry.ofMode(file.mode()) : List.of());
    ObjectNode document = Json.object();
    ArrayNode texts = document.putArray("entries");
    entries.forEach(entry -> texts.add(entry.toString()));
    return Json.reply(200, document);
  }
}
