package dev.berth.gateway.admin;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.VolumePath;
import dev.berth.gateway.admin.SnapshotKeeper.Entry;
import dev.berth.gateway.fs.Json;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import java.util.Comparator;
import java.util.List;

/** Listing, taking and deleting snapshots. */
final class Snapshots {
  private static final int MAX_PAGE = 1000;

  private Snapshots() {}

  static Reply list(VolumeCall call) {
    int limit = call.query().number("limit", 1, MAX_PAGE).orElse(MAX_PAGE);
    String after = call.query().text("after").orElse("");
    List<Entry> found =
        call.snapshots().list(call.query().text("prefix").orElse("")).stream()
            .filter(snapshot -> snapshot.name().compareTo(after) > 0)
            .sorted(Comparator.comparing(Entry::name))
            .filter(snapshot -> isShown(call, snapshot))
            .limit(limit + 1L)
            .toList();
    ObjectNode page = Json.object();
    ArrayNode snapshots = page.putArray("snapshots");
    found.stream().limit(limit).forEach(snapshot -> snapshots.add(describe(snapshot)));
    if (found.size() > limit) {
      page.put("next", found.get(limit - 1).name());
    }
    return Json.reply(200, page);
  }

  static Reply create(VolumeCall call) {
    Bytes path = call.query().bytes("path").orElse(Bytes.EMPTY);
    if (!path.startsWith(Bytes.utf8("/"))) {
      throw ErrorCode.INVALID_ARGUMENT.because("path must be a directory's path from the root.");
    }
    return Json.reply(201, describe(call.snapshots().create(VolumePath.of(path), name(call))));
  }

  static Reply delete(VolumeCall call) {
    call.snapshots().delete(name(call));
    return Reply.noContent();
  }

  /**
   * A snapshot tells of a directory, so a key sees only those of directories that it may list. That
   * can be judged only for a path of the live tree, by a server of that tree.
   */
  private static boolean isShown(VolumeCall call, Entry snapshot) {
    boolean isHere = snapshot.job().isEmpty() && call.volume().live().equals(call.volume());
    return call.user().isRoot() || (isHere && call.fileApi().mayList(call.call(), snapshot.path()));
  }

  private static String name(VolumeCall call) {
    return call.query()
        .text("name")
        .orElseThrow(() -> ErrorCode.INVALID_ARGUMENT.because("The parameter name is missing."));
  }

  private static ObjectNode describe(Entry snapshot) {
    ObjectNode json =
        Json.object().put("name", snapshot.name()).put("created", snapshot.created().toString());
    snapshot.job().ifPresent(job -> json.put("job", job));
    return Json.putBytes(json, "path", snapshot.path().toBytes());
  }
}
