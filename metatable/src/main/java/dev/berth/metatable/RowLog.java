package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.runtime.KeyedHash;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A map of bytes to bytes in two arrays: a log of rows, and a hash table of their places. Rows live
 * for seconds, and as objects they would have the garbage collector copy each of them.
 */
final class RowLog {
  /** A row starts with the lengths of its key and its value, and a mark for being replaced. */
  private static final int HEADER_BYTES = 9;

  private static final int VALUE_LENGTH = 4;
  private static final int REPLACED = 8;

  /** Told of a row by the place of its key. The value follows that. */
  private interface RowConsumer {
    void accept(int keyAt, int keyLength, int valueLength);
  }

  private ByteBuffer log = ByteBuffer.allocate(0);

  /** Open addressing. A slot has a key's hash above the place of that key, or else is zero. */
  private long[] slots = new long[8];

  private int rows;
  private int liveBytes;

  int rows() {
    return rows;
  }

  /** Returns the size of its keys and values. */
  long contentBytes() {
    return liveBytes - (long) rows * HEADER_BYTES;
  }

  int capacityBytes() {
    return log.capacity();
  }

  @Nullable Bytes get(Bytes key) {
    if (rows == 0) {
      return null;
    }
    byte[] wanted = key.toArray();
    int keyAt =
        (int) slots[slotOf(wanted, 0, wanted.length, KeyedHash.of(wanted, 0, wanted.length))];
    return keyAt == 0 ? null : bytes(keyAt + wanted.length, valueLength(keyAt));
  }

  void put(Bytes key, Bytes value) {
    int keyAt = append(key.length(), value.length());
    key.copyTo(log.array(), keyAt);
    value.copyTo(log.array(), keyAt + key.length());
    index(keyAt, key.length());
  }

  void putAll(RowLog newer) {
    newer.forEachPlace(
        (from, keyLength, valueLength) -> {
          int keyAt = append(keyLength, valueLength);
          System.arraycopy(newer.log.array(), from, log.array(), keyAt, keyLength + valueLength);
          index(keyAt, keyLength);
        });
  }

  /** Gives out the rows in the order in which they were last written. */
  void forEach(BiConsumer<Bytes, Bytes> action) {
    forEachPlace(
        (keyAt, keyLength, valueLength) ->
            action.accept(bytes(keyAt, keyLength), bytes(keyAt + keyLength, valueLength)));
  }

  private void forEachPlace(RowConsumer action) {
    for (int start = 0; start < log.position(); ) {
      int keyLength = log.getInt(start);
      int valueLength = log.getInt(start + VALUE_LENGTH);
      if (log.get(start + REPLACED) == 0) {
        action.accept(start + HEADER_BYTES, keyLength, valueLength);
      }
      start += HEADER_BYTES + keyLength + valueLength;
    }
  }

  /** Makes room for a row, and returns the place of its key. */
  private int append(int keyLength, int valueLength) {
    int length = HEADER_BYTES + keyLength + valueLength;
    if (log.remaining() < length) {
      resize(Math.max(256, Math.addExact(liveBytes / 2 * 3 + 1, length)));
    }
    int keyAt = log.putInt(keyLength).putInt(valueLength).put((byte) 0).position();
    log.position(keyAt + keyLength + valueLength);
    liveBytes += length;
    return keyAt;
  }

  /** Leaves the replaced rows behind. Each forwards its slot through its old header. */
  private void resize(int capacity) {
    ByteBuffer larger = ByteBuffer.allocate(capacity);
    forEachPlace(
        (keyAt, keyLength, valueLength) -> {
          int start = keyAt - HEADER_BYTES;
          int newKeyAt = larger.position() + HEADER_BYTES;
          larger.put(log.array(), start, HEADER_BYTES + keyLength + valueLength);
          log.putInt(start, newKeyAt);
        });
    for (int i = 0; i < slots.length; i++) {
      if (slots[i] != 0) {
        slots[i] = slot(hashIn(slots[i]), log.getInt((int) slots[i] - HEADER_BYTES));
      }
    }
    log = larger;
  }

  private void index(int keyAt, int keyLength) {
    int hash = KeyedHash.of(log.array(), keyAt, keyLength);
    int index = slotOf(log.array(), keyAt, keyLength, hash);
    int old = (int) slots[index];
    slots[index] = slot(hash, keyAt);
    if (old != 0) {
      log.put(old - HEADER_BYTES + REPLACED, (byte) 1);
      liveBytes -= HEADER_BYTES + keyLength + valueLength(old);
    } else if (++rows > slots.length / 2) {
      spreadSlots();
    }
  }

  /** Returns the index of a key's slot, or of the free one where it belongs. */
  private int slotOf(byte[] source, int from, int length, int hash) {
    int index = hash & (slots.length - 1);
    for (; slots[index] != 0; index = (index + 1) & (slots.length - 1)) {
      int keyAt = (int) slots[index];
      if (hashIn(slots[index]) == hash
          && Arrays.equals(
              log.array(),
              keyAt,
              keyAt + log.getInt(keyAt - HEADER_BYTES),
              source,
              from,
              from + length)) {
        break;
      }
    }
    return index;
  }

  private void spreadSlots() {
    long[] more = new long[2 * slots.length];
    for (long slot : slots) {
      if (slot != 0) {
        int index = hashIn(slot) & (more.length - 1);
        while (more[index] != 0) {
          index = (index + 1) & (more.length - 1);
        }
        more[index] = slot;
      }
    }
    slots = more;
  }

  private int valueLength(int keyAt) {
    return log.getInt(keyAt - HEADER_BYTES + VALUE_LENGTH);
  }

  private Bytes bytes(int from, int length) {
    return Bytes.of(log.array(), from, from + length);
  }

  private static long slot(int hash, int keyAt) {
    return (long) hash << Integer.SIZE | keyAt;
  }

  private static int hashIn(long slot) {
    return (int) (slot >>> Integer.SIZE);
  }
}
