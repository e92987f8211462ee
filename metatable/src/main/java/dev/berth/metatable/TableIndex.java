package dev.berth.metatable;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.ObjectId;
import java.util.stream.IntStream;

/**
 * The first block of a table: where its other blocks are, and a filter of its keys. It comes first
 * so that a table can be opened without knowing its size.
 */
final class TableIndex {
  /** The index of a table with no rows. */
  static final TableIndex EMPTY =
      new TableIndex(0, PackedBytes.EMPTY, new int[1], new TableFilter.Builder().build());

  /** Its objects, and its place in a cache. */
  private static final int OVERHEAD_BYTES = 400;

  private final long rows;

  /** For each block, a key that is at least its last and below the next block's first. */
  private final PackedBytes bounds;

  /** Where each block starts, and then where the last ends. */
  private final int[] offsets;

  private final TableFilter filter;

  /** Where a block of rows is. */
  record Slot(ObjectId table, int offset, int storedBytes) {}

  private TableIndex(long rows, PackedBytes bounds, int[] offsets, TableFilter filter) {
    this.rows = rows;
    this.bounds = bounds;
    this.offsets = offsets;
    this.filter = filter;
  }

  /** Reads an index that a {@link TableBuilder} wrote, and that takes {@code storedBytes}. */
  static TableIndex read(Decoder in, int storedBytes) {
    long rows = in.number();
    TableFilter filter = TableFilter.read(in);
    PackedBytes.Builder bounds = new PackedBytes.Builder(0);
    IntStream.Builder offsets = IntStream.builder().add(storedBytes);
    int end = storedBytes;
    while (in.hasMore()) {
      PrefixCoder.read(in, bounds);
      int length = in.count();
      if (length == 0 || length > Integer.MAX_VALUE - end) {
        throw in.malformed("a block has an impossible length");
      }
      end += length;
      offsets.add(end);
    }
    return new TableIndex(rows, bounds.build(), offsets.build().toArray(), filter);
  }

  /** Returns how many rows the table has, deletions included. */
  long rows() {
    return rows;
  }

  int blocks() {
    return bounds.size();
  }

  boolean mayContain(TableKey key) {
    return filter.mayContain(key);
  }

  /** Returns the first block that may hold this key or a later one, or the block count. */
  int blockFor(TableKey key) {
    return bounds.firstAtOrAfter(key.bytes);
  }

  Slot slot(ObjectId table, int block) {
    return new Slot(table, offsets[block], offsets[block + 1] - offsets[block]);
  }

  /** Returns what the blocks of rows take in the store. */
  int indexedBytes() {
    return offsets[blocks()] - offsets[0];
  }

  long heapBytes() {
    return OVERHEAD_BYTES
        + filter.heapBytes()
        + bounds.heapBytes()
        + (long) Integer.BYTES * offsets.length;
  }
}
