package dev.berth.metatable;

import dev.berth.Bytes;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Ranges of a directory's keys in which cursors have met only deletions, and which later cursors
 * jump. Without them, emptying a directory by listing its first page again and again would step
 * over each deletion once for every page. Confined to the strand.
 */
final class Gaps {
  /** Stepping over fewer deletions costs less than a jump. */
  private static final int MIN_DELETIONS = 64;

  private static final int MAX_GAPS = 16;

  /** From each gap's first key to the key above its last. No two touch. */
  private final NavigableMap<Bytes, Bytes> ends = new TreeMap<>();

  /** Returns a cursor like those of {@code open}, but which may leave deletions out. */
  Cursor cursor(Bytes from, Function<Bytes, Cursor> open) {
    return new Jumper(from, open);
  }

  /** Must be told of every write. It splits the gaps into which values fall. */
  void written(MemoryTable rows) {
    if (!ends.isEmpty()) {
      rows.forEach(
          (key, value) -> {
            if (!value.isEmpty()) {
              split(key);
            }
          });
    }
  }

  /** Must be called when rows may have appeared in any other way. */
  void clear() {
    ends.clear();
  }

  private void split(Bytes key) {
    Map.Entry<Bytes, Bytes> gap = around(key);
    if (gap != null) {
      ends.remove(gap.getKey());
      add(gap.getKey(), key);
      add(key.concat(Bytes.of(new byte[1])), gap.getValue());
    }
  }

  private Map.@Nullable Entry<Bytes, Bytes> around(Bytes key) {
    Map.Entry<Bytes, Bytes> gap = ends.floorEntry(key);
    return gap != null && key.compareTo(gap.getValue()) < 0 ? gap : null;
  }

  /** Adds a gap, joined with those that it touches. */
  private void add(Bytes start, Bytes end) {
    if (start.compareTo(end) >= 0) {
      return;
    }
    Bytes low = start;
    Bytes high = end;
    for (var gap = ends.floorEntry(high);
        gap != null && gap.getValue().compareTo(low) >= 0;
        gap = ends.floorEntry(high)) {
      ends.remove(gap.getKey());
      low = gap.getKey().compareTo(low) < 0 ? gap.getKey() : low;
      high = gap.getValue().compareTo(high) > 0 ? gap.getValue() : high;
    }
    if (ends.size() == MAX_GAPS) {
      ends.clear();
    }
    ends.put(low, high);
  }

  private final class Jumper implements Cursor {
    private final Function<Bytes, Cursor> open;
    private Cursor rows;

    /** There is no value from this key up to the current row, unless it is null. */
    private @Nullable Bytes emptyFrom;

    private int deletions;

    Jumper(Bytes from, Function<Bytes, Cursor> open) {
      this.open = open;
      this.emptyFrom = from;
      Map.Entry<Bytes, Bytes> gap = around(from);
      this.rows = gap == null ? open.apply(from) : jump(gap);
    }

    @Override
    public @Nullable Row peek() {
      for (Row row = rows.peek(); row != null; row = rows.peek()) {
        Bytes start = emptyFrom == null ? row.key() : emptyFrom;
        emptyFrom = start;
        Map.Entry<Bytes, Bytes> gap = row.isDeletion() ? around(row.key()) : null;
        if (deletions >= MIN_DELETIONS) {
          add(start, row.key());
        }
        if (gap == null) {
          return row;
        }
        rows = jump(gap);
      }
      return null;
    }

    @Override
    public void advance() {
      if (Objects.requireNonNull(rows.peek()).isDeletion()) {
        deletions++;
      } else {
        emptyFrom = null;
        deletions = 0;
      }
      rows.advance();
    }

    private Cursor jump(Map.Entry<Bytes, Bytes> gap) {
      deletions = MIN_DELETIONS;
      return open.apply(gap.getValue());
    }
  }
}
