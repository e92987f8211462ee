package dev.berth.gateway.fs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.gateway.http.Download;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Metadata;
import java.util.Base64;
import java.util.List;

/** The operations that change nothing. */
final class Reads {
  private static final int MAX_PAGE = 1000;

  private Reads() {}

  /** The type is never the stored one, so a browser saves a file and does not show it. */
  static Reply bytes(FileCall call) {
    Stat file = call.files().resolve(call.path());
    if (file.type() != FileType.REGULAR) {
      throw file.isDirectory()
          ? new BerthException(Errno.EISDIR, call.path() + " is a directory; list it with ?op=list")
          : new BerthException(Errno.EINVAL, call.path() + " is not a regular file");
    }
    Content content = call.files().content(file);
    return new Download(
            call.path().toString(),
            file.size(),
            new Validators(Metadata.etagOf(file), file.modified()),
            range -> content.stream(range.offset(), range.length()))
        .answer(call.request())
        .header("Content-Type", "application/octet-stream");
  }

  static Reply stat(FileCall call) {
    boolean follow = call.query().flag("follow", false);
    Stat file = follow ? call.files().resolve(call.path()) : call.files().resolveLink(call.path());
    return StatJson.reply(200, call.path(), file);
  }

  static Reply list(FileCall call) {
    int limit = call.query().number("limit", 1, MAX_PAGE).orElse(MAX_PAGE);
    Bytes from = call.query().text("after").map(Reads::following).orElse(Bytes.EMPTY);
    FileId directory = call.files().resolve(call.path()).id();
    List<DirectoryEntry> found = call.files().list(directory, from, limit + 1);
    ObjectNode page = JsonNodeFactory.instance.objectNode();
    ArrayNode entries = page.putArray("entries");
    found.stream()
        .limit(limit)
        .forEach(entry -> entries.add(StatJson.of(entry.name().bytes(), entry.stat())));
    if (found.size() > limit) {
      byte[] last = found.get(limit - 1).sortKey().toArray();
      page.put("next", Base64.getUrlEncoder().withoutPadding().encodeToString(last));
    }
    return StatJson.reply(200, page);
  }

  private static Bytes following(String token) {
    try {
      return Bytes.of(Base64.getUrlDecoder().decode(token)).concat(Bytes.of(new byte[1]));
    } catch (IllegalArgumentException notOurs) {
      throw new BerthException(Errno.EINVAL, "'after' must be the 'next' of an earlier page");
    }
  }
}
