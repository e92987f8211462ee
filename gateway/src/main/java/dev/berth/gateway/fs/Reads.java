package dev.berth.gateway.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.Content;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.gateway.http.Download;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Validators;
import dev.berth.gateway.keys.Metadata;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reading a file's bytes, its description, and a directory's entries. */
final class Reads {
  private static final int MAX_PAGE = 1000;

  private Reads() {}

  static Reply bytes(FileCall call) {
    Place place = allowReading(call.follow());
    Stat file = place.regularFile();
    Content content = place.files().content(file);
    return new Download(
            call.path().toString(),
            file.size(),
            new Validators(Metadata.etagOf(file), file.modified()),
            range -> content.stream(range.offset(), range.length()))
        .answer(call.request())
        .headers(attachment(place.name().bytes()));
  }

  /** Whoever may list a file may see what a listing shows of it. */
  static Reply stat(FileCall call) {
    Place place = call.findOrFollow();
    if (place.isDirectory() || !place.zone().allows(place, Use.LIST, Reach.FILE)) {
      allowReading(place);
    }
    return Json.reply(200, Json.file(place.lastName(), place.existing()));
  }

  static Reply list(FileCall call) {
    int limit = call.query().number("limit", 1, MAX_PAGE).orElse(MAX_PAGE);
    Bytes prefix = call.query().bytes("prefix").orElse(Bytes.EMPTY);
    Bytes after = call.query().text("after").map(Reads::following).orElse(Bytes.EMPTY);
    Bytes from = after.compareTo(prefix) > 0 ? after : prefix;
    Place place = call.follow();
    boolean top = place.path().isRoot();
    List<DirectoryEntry> found =
        place.files().list(toList(place).id(), from, limit + 1).stream()
            .takeWhile(entry -> entry.sortKey().startsWith(prefix))
            .toList();
    ObjectNode page = Json.object();
    ArrayNode entries = page.putArray("entries");
    found.stream()
        .limit(limit)
        .filter(entry -> !top || isShown(call, place, entry))
        .forEach(entry -> entries.add(Json.file(entry.name().bytes(), entry.stat())));
    if (found.size() > limit) {
      byte[] last = found.get(limit - 1).sortKey().toArray();
      page.put("next", Base64.getUrlEncoder().withoutPadding().encodeToString(last));
    }
    return Json.reply(200, page);
  }

  /** Returns a directory if S3's rules allow listing it. Any key may list the root. */
  static Stat toList(Place place) {
    return (place.path().isRoot() ? place : place.allow(Use.LIST, Reach.DIRECTORY)).directory();
  }

  /** Allows what is read of a file itself. One who may list a name may learn that it is free. */
  static Place allowReading(Place place) {
    if (place.isDirectory()) {
      return place.allow(Use.LIST, Reach.DIRECTORY);
    }
    return place.file().isEmpty() && place.zone().allows(place, Use.LIST, Reach.FILE)
        ? place
        : place.allow(Use.READ);
  }

  /** The type is never a stored one, so a browser saves the bytes and does not show them. */
  static Map<String, String> attachment(Bytes name) {
    String encoded = Percent.encode(Bytes.utf8(new String(name.toArray(), UTF_8)));
    return Map.of(
        "Content-Type",
        "application/octet-stream",
        "Content-Disposition",
        "attachment; filename*=UTF-8''" + encoded);
  }

  /** Returns the place of one of the root's entries, which may be a zone of its own. */
  static Place inRoot(FileCall call, Place root, DirectoryEntry entry) {
    Stat file = entry.stat();
    Zone zone = file.isDirectory() ? Zone.of(call, entry.name(), file.id()) : root.zone();
    VolumePath path = root.path().resolve(entry.name());
    return new Place(zone, path, root.reached(), List.of(), Optional.of(file), false);
  }

  /** The root shows a key only the buckets that it may list. */
  private static boolean isShown(FileCall call, Place root, DirectoryEntry entry) {
    Place place = inRoot(call, root, entry);
    return place.zone().allows(place, Use.LIST, Reach.DIRECTORY);
  }

  private static Bytes following(String token) {
    try {
      return Bytes.of(Base64.getUrlDecoder().decode(token)).concat(Bytes.of(new byte[1]));
    } catch (IllegalArgumentException notOurs) {
      throw ErrorCode.INVALID_ARGUMENT.because("after must be the 'next' of an earlier page.");
    }
  }
}
