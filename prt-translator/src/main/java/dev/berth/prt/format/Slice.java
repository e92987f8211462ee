package dev.berth.prt.format;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** A range of an array that nobody changes. It keeps the whole array alive. */
public final class Slice {
  public static final Slice EMPTY = of(new byte[0]);

  private final byte[] array;
  private final int from;
  private final int length;

  private Slice(byte[] array, int from, int length) {
    this.array = array;
    this.from = from;
    this.length = length;
  }

  public static Slice of(byte[] array) {
    return new Slice(array, 0, array.length);
  }

  /**
   * Returns a range of slices that follow each other, cut short where they end. That copies nothing
   * if they follow each other in one array.
   */
  public static Slice join(List<Slice> parts, int offset, int most) {
    Slice first = parts.isEmpty() ? EMPTY : parts.get(0);
    int total = 0;
    boolean inRow = true;
    for (Slice part : parts) {
      inRow &= part.length == 0 || (part.array == first.array && part.from == first.from + total);
      total += part.length;
    }
    if (inRow) {
      return new Slice(first.array, first.from, total).cut(offset, most);
    }
    ByteBuffer joined = ByteBuffer.allocate(Math.max(0, Math.min(most, total - offset)));
    int start = 0;
    for (Slice part : parts) {
      Slice wanted = part.cut(Math.max(0, offset - start), joined.remaining());
      joined.put(wanted.array, wanted.from, wanted.length);
      start += part.length;
    }
    return of(joined.array());
  }

  public int length() {
    return length;
  }

  /** Returns a range, cut short where this ends. */
  public Slice cut(int offset, int most) {
    int skipped = Math.min(offset, length);
    return new Slice(array, from + skipped, Math.min(most, length - skipped));
  }

  public void copyTo(int offset, byte[] target, int targetOffset, int count) {
    Objects.checkFromIndexSize(offset, count, length);
    System.arraycopy(array, from + offset, target, targetOffset, count);
  }

  /** Returns an array of just these bytes, which may be shared. */
  public byte[] asArray() {
    return length == array.length ? array : Arrays.copyOfRange(array, from, from + length);
  }

  /** Returns the same bytes in a slice that keeps no others alive. */
  public Slice detached() {
    return of(asArray());
  }

  byte byteAt(int offset) {
    return array[from + Objects.checkIndex(offset, length)];
  }

  int intAt(int offset) {
    int value = 0;
    for (int i = 0; i < Integer.BYTES; i++) {
      value = (value << Byte.SIZE) | Byte.toUnsignedInt(byteAt(offset + i));
    }
    return value;
  }

  byte[] array() {
    return array;
  }

  int from() {
    return from;
  }
}
