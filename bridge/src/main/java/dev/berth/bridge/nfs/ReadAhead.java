package dev.berth.bridge.nfs;

import dev.berth.client.Stat;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Decides how far to fetch beyond a READ. The volume reads ahead within one object by itself, and
 * this carries a sequential reader on into the next ones. Thread-safe.
 */
final class ReadAhead {
  private static final int MAX_FILES = 1024;
  private static final long MAX_WINDOW_BYTES = 32 << 20;

  /** A shorter run may be chance. */
  private static final long MIN_RUN_BYTES = 1 << 20;

  /** A client's reads overtake each other, so one that is this many reads away is in sequence. */
  private static final int DISORDER = 16;

  /** Reads in sequence: their total, where the furthest ended, and how far has been fetched. */
  private record Run(long bytes, long end, long fetchedTo) {}

  /** By inode number, least recently read first. Guarded by this. */
  private final Map<Long, Run> runs = new LinkedHashMap<>();

  /** Notes a read, and returns how many bytes after it to fetch now. */
  synchronized long after(Stat file, long offset, int count) {
    Run last = runs.remove(file.id().number());
    if (last == null || Math.abs(offset - last.end()) > (long) DISORDER * count) {
      last = new Run(0, offset, offset);
    }
    long end = offset + count;
    long bytes = last.bytes() + count;
    long window = Math.min(2 * bytes, MAX_WINDOW_BYTES);
    boolean due = bytes > MIN_RUN_BYTES && last.fetchedTo() < end + window / 2;
    runs.put(
        file.id().number(),
        new Run(bytes, Math.max(end, last.end()), due ? end + window : last.fetchedTo()));
    if (runs.size() > MAX_FILES) {
      runs.remove(runs.keySet().iterator().next());
    }
    return due ? window : 0;
  }
}
