package dev.berth.gateway.fs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What has been counted of one entry and all below it. Not thread-safe. */
final class Tally {
  /**
   * How many children are reported: of the directory that was asked about, and of each of those.
   */
  private static final List<Integer> REPORTED = List.of(100, 20);

  private static final Comparator<Tally> LARGEST_FIRST =
      Comparator.<Tally>comparingLong(tally -> -tally.bytes).thenComparing(tally -> tally.name);

  private final @Nullable Tally parent;
  private final Bytes name;
  private final boolean isDirectory;
  private final int depth;
  private final List<Tally> subdirectories = new ArrayList<>();
  private final List<Tally> largestFiles = new ArrayList<>();
  private long bytes;
  private long files;
  private long directories;

  /** The directories here or below that have not been listed to their end. */
  private long unfinished;

  private Tally(@Nullable Tally parent, Bytes name, boolean isDirectory) {
    this.parent = parent;
    this.name = name;
    this.isDirectory = isDirectory;
    this.depth = parent == null ? 0 : parent.depth + 1;
  }

  static Tally ofTop(Bytes name) {
    Tally top = new Tally(null, name, true);
    top.unfinished = 1;
    return top;
  }

  /** Counts a directory as unfinished, and returns the tally to which its entries belong. */
  Tally addDirectory(DirectoryEntry entry) {
    add(0, 0, 1, 1);
    if (depth == REPORTED.size()) {
      return this;
    }
    Tally child = new Tally(this, entry.name().bytes(), true);
    child.unfinished = 1;
    subdirectories.add(child);
    return child;
  }

  /** Notes that a directory whose entries belong here has been listed to its end. */
  void finishDirectory() {
    add(0, 0, 0, -1);
  }

  /** Each name of a file gets an equal share, which needs no memory of the other names. */
  void addFile(DirectoryEntry entry) {
    Stat file = entry.stat();
    long share = file.dataBytes() / Math.max(1, file.links());
    add(share, 1, 0, 0);
    if (depth == 0) {
      Tally child = new Tally(this, entry.name().bytes(), false);
      child.bytes = share;
      child.files = 1;
      keepIfLarge(child);
    }
  }

  ObjectNode toJson() {
    ObjectNode json =
        Json.putBytes(Json.object(), "name", name)
            .put("directory", isDirectory)
            .put("bytes", bytes)
            .put("files", files)
            .put("directories", directories)
            .put("complete", unfinished == 0);
    List<Tally> children = new ArrayList<>(subdirectories);
    children.addAll(largestFiles);
    if (!children.isEmpty()) {
      ArrayNode reported = json.putArray("children");
      children.sort(LARGEST_FIRST);
      children.stream().limit(REPORTED.get(depth)).forEach(child -> reported.add(child.toJson()));
    }
    return json;
  }

  private void keepIfLarge(Tally file) {
    int wanted = REPORTED.get(depth);
    largestFiles.add(file);
    if (largestFiles.size() == 2 * wanted) {
      largestFiles.sort(LARGEST_FIRST);
      largestFiles.subList(wanted, 2 * wanted).clear();
    }
  }

  private void add(long moreBytes, int moreFiles, int moreDirectories, int moreUnfinished) {
    for (Tally tally = this; tally != null; tally = tally.parent) {
      // Copies share their data, so a tree's total has no bound.
      tally.bytes += Math.min(moreBytes, Long.MAX_VALUE - tally.bytes);
      tally.files += moreFiles;
      tally.directories += moreDirectories;
      tally.unfinished += moreUnfinished;
    }
  }
}
