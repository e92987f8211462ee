package dev.berth.metatable;

import dev.berth.Bytes;
import java.util.Arrays;

/** A list of byte strings in one array, at four bytes of overhead each. Immutable. */
final class PackedBytes {
  static final PackedBytes EMPTY = new Builder(0).build();

  private final byte[] bytes;

  /** Where each string starts, and then where the last ends. */
  private final int[] starts;

  private PackedBytes(byte[] bytes, int[] starts) {
    this.bytes = bytes;
    this.starts = starts;
  }

  /** Packs strings as they come. */
  static final class Builder {
    private byte[] bytes;
    private int[] starts = new int[64];
    private int count;

    Builder(int expectedBytes) {
      bytes = new byte[expectedBytes];
    }

    int lastLength() {
      return count == 0 ? 0 : starts[count] - starts[count - 1];
    }

    /** Returns a byte of the last string, or -1 past its end. */
    int lastByteAt(int index) {
      return index < lastLength() ? bytes[starts[count - 1] + index] & 0xff : -1;
    }

    /** Adds a string that begins with {@code shared} bytes of the one before. */
    void add(int shared, Bytes rest) {
      int start = starts[count];
      int end = start + shared + rest.length();
      if (end > bytes.length) {
        bytes = Arrays.copyOf(bytes, Math.max(end, 2 * bytes.length));
      }
      if (count + 1 == starts.length) {
        starts = Arrays.copyOf(starts, 2 * starts.length);
      }
      System.arraycopy(bytes, start - lastLength(), bytes, start, shared);
      rest.copyTo(bytes, start + shared);
      starts[++count] = end;
    }

    PackedBytes build() {
      return new PackedBytes(Arrays.copyOf(bytes, starts[count]), Arrays.copyOf(starts, count + 1));
    }
  }

  int size() {
    return starts.length - 1;
  }

  /** Returns a string without its first {@code skip} bytes. */
  Bytes get(int index, int skip) {
    return Bytes.of(bytes, starts[index] + skip, starts[index + 1]);
  }

  boolean startsWith(int index, byte[] prefix) {
    int end = Math.min(starts[index] + prefix.length, starts[index + 1]);
    return Arrays.equals(bytes, starts[index], end, prefix, 0, prefix.length);
  }

  int compare(int index, byte[] key) {
    return Arrays.compareUnsigned(bytes, starts[index], starts[index + 1], key, 0, key.length);
  }

  /** In a sorted list, returns the index of the first string not below a key, or the size. */
  int firstAtOrAfter(byte[] key) {
    return Search.first(size(), index -> compare(index, key) >= 0);
  }

  long heapBytes() {
    return bytes.length + (long) Integer.BYTES * starts.length;
  }
}
