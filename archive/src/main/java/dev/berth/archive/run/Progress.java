package dev.berth.archive.run;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** The counts of a run, which may be read while it goes on. Thread-safe. */
public final class Progress {
  /** What is counted. A file is any entry but a directory. */
  public enum Count {
    /** Files that were copied or checked. */
    FILES,
    DIRECTORIES,
    /** The total size of {@link #FILES}. */
    BYTES,
    /** Files that were in place already. */
    UNCHANGED,
    /** Entries deleted from the volume. */
    DELETED,
    /** Files removed from the source. */
    REMOVED,
    PROBLEMS,
    /** Bytes that the run is past, whether it moved them or had no need to. */
    BYTES_COVERED,
    /** What {@link #BYTES_COVERED} will come to; zero until that is known. */
    BYTES_EXPECTED,
    /** Requests to the store. This and the next two are counted as a volume is closed. */
    REQUESTS,
    BYTES_STORED,
    BYTES_FETCHED
  }

  private final Map<Count, LongAdder> counters = new EnumMap<>(Count.class);

  public Progress() {
    for (Count count : Count.values()) {
      counters.put(count, new LongAdder());
    }
  }

  public long get(Count count) {
    return requireNonNull(counters.get(count)).sum();
  }

  public void add(Count count, long amount) {
    requireNonNull(counters.get(count)).add(amount);
  }

  /** Counts a file that was copied or checked. */
  public void file(long size) {
    add(Count.FILES, 1);
    add(Count.BYTES, size);
  }

  /** Counts a file that was found in place without reading it. */
  public void skipped(long size) {
    add(Count.UNCHANGED, 1);
    add(Count.BYTES_COVERED, size);
  }
}
