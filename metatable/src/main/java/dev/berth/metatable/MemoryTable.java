package dev.berth.metatable;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Iterator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Rows in memory. It is changed on the strand, and may be read anywhere once it is set aside.
 *
 * <p>Most are written and looked up but never listed, so keys are sorted only from the first time
 * that a cursor needs it.
 */
final class MemoryTable {
  /** What a row takes besides its bytes, once it is sorted. */
  private static final int ROW_OVERHEAD_BYTES = 120;

  private final RowLog rows = new RowLog();
  private volatile @Nullable NavigableSet<Bytes> order;

  @Nullable Bytes get(Bytes key) {
    return rows.get(key);
  }

  void put(Bytes key, Bytes value) {
    rows.put(key, value);
    NavigableSet<Bytes> sorted = order;
    if (sorted != null) {
      sorted.add(key);
    }
  }

  void putAll(MemoryTable newer) {
    if (order == null) {
      rows.putAll(newer.rows);
    } else {
      newer.forEach(this::put);
    }
  }

  /** Gives out the rows in the order in which they were last written. */
  void forEach(BiConsumer<Bytes, Bytes> action) {
    rows.forEach(action);
  }

  long deletions() {
    long[] count = {0};
    forEach((key, value) -> count[0] += value.isEmpty() ? 1 : 0);
    return count[0];
  }

  boolean isEmpty() {
    return rows.rows() == 0;
  }

  /** Returns roughly how much heap the rows take. */
  long bytes() {
    return Math.max(
        rows.capacityBytes(), rows.contentBytes() + (long) rows.rows() * ROW_OVERHEAD_BYTES);
  }

  /** Returns a cursor that is valid until the table changes. */
  Cursor cursor(Bytes from) {
    return cursor(from, row -> row);
  }

  /** The same, with a change that is made once to each row on its way out. */
  Cursor cursor(Bytes from, UnaryOperator<Row> change) {
    Iterator<Bytes> rest = sortedKeys().tailSet(from, true).iterator();
    return new Cursor() {
      private @Nullable Row current;

      @Override
      public @Nullable Row peek() {
        if (current == null && rest.hasNext()) {
          Bytes key = rest.next();
          current = change.apply(new Row(key, requireNonNull(rows.get(key))));
        }
        return current;
      }

      @Override
      public void advance() {
        current = null;
      }
    };
  }

  /** Two threads may both sort a table that is set aside, so that neither waits for the other. */
  private NavigableSet<Bytes> sortedKeys() {
    NavigableSet<Bytes> sorted = order;
    if (sorted == null) {
      NavigableSet<Bytes> keys = new TreeSet<>();
      forEach((key, value) -> keys.add(key));
      sorted = keys;
      order = sorted;
    }
    return sorted;
  }

  /** Returns the rows as a journal holds them. */
  Bytes encode() {
    Encoder out = new Encoder();
    rows.forEach((key, value) -> out.bytes(key).bytes(value));
    return out.toBytes();
  }

  /** Applies what {@link #encode} returned. */
  void replay(Decoder changes) {
    while (changes.hasMore()) {
      put(changes.bytes(), changes.bytes());
    }
  }
}
