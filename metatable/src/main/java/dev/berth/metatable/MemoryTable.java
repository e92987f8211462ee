package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Rows in memory. It is changed on the strand, and may be read anywhere once it is set aside. */
final class MemoryTable {
  private static final int ROW_OVERHEAD_BYTES = 120;

  private final NavigableMap<Bytes, Bytes> rows = new TreeMap<>();
  private final KeySieve sieve = new KeySieve(rows.keySet());
  private long bytes;

  @Nullable Bytes get(Bytes key) {
    return sieve.mayContain(key) ? rows.get(key) : null;
  }

  void put(Bytes key, Bytes value) {
    Bytes old = rows.put(key, value);
    if (old == null) {
      sieve.added(key);
    }
    bytes += value.length() + (old == null ? key.length() + ROW_OVERHEAD_BYTES : -old.length());
  }

  void putAll(MemoryTable newer) {
    newer.forEach(this::put);
  }

  void forEach(BiConsumer<Bytes, Bytes> action) {
    rows.forEach(action);
  }

  long deletions() {
    return rows.values().stream().filter(Bytes::isEmpty).count();
  }

  boolean isEmpty() {
    return rows.isEmpty();
  }

  /** Returns roughly how much heap the rows take. */
  long bytes() {
    return bytes;
  }

  /** Returns a cursor that is valid until the table changes. */
  Cursor cursor(Bytes from) {
    return cursor(from, row -> row);
  }

  /** The same, with a change that is made once to each row on its way out. */
  Cursor cursor(Bytes from, UnaryOperator<Row> change) {
    Iterator<Map.Entry<Bytes, Bytes>> rest = rows.tailMap(from, true).entrySet().iterator();
    return new Cursor() {
      private @Nullable Row current;

      @Override
      public @Nullable Row peek() {
        if (current == null && rest.hasNext()) {
          Map.Entry<Bytes, Bytes> next = rest.next();
          current = change.apply(new Row(next.getKey(), next.getValue()));
        }
        return current;
      }

      @Override
      public void advance() {
        current = null;
      }
    };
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
