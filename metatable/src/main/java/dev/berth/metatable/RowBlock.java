package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import org.jspecify.annotations.Nullable;

/** One block of a table's rows, in memory. The keys begin with their directories. */
record RowBlock(PackedBytes keys, PackedBytes values) {
  static final RowBlock EMPTY = new RowBlock(PackedBytes.EMPTY, PackedBytes.EMPTY);

  private static final int OVERHEAD_BYTES = 300;

  /** Reads what a {@link TableBuilder} wrote. */
  static RowBlock read(byte[] content, Object source) {
    Decoder in = new Decoder(Bytes.of(content), source);
    PackedBytes.Builder keys = new PackedBytes.Builder(content.length / 2);
    PackedBytes.Builder values = new PackedBytes.Builder(content.length);
    while (in.hasMore()) {
      PrefixCoder.read(in, keys);
      values.add(0, in.bytes());
    }
    return new RowBlock(keys.build(), values.build());
  }

  int size() {
    return keys.size();
  }

  /** Returns a row's value, empty if it is deleted, or null if the block has no such row. */
  @Nullable Bytes get(TableKey key) {
    int at = keys.firstAtOrAfter(key.bytes);
    return at < size() && keys.compare(at, key.bytes) == 0 ? values.get(at, 0) : null;
  }

  /** Returns a row without its directory, or null if it belongs to another. */
  @Nullable Row rowOf(byte[] directory, int at) {
    return keys.startsWith(at, directory)
        ? new Row(keys.get(at, directory.length), values.get(at, 0))
        : null;
  }

  long heapBytes() {
    return OVERHEAD_BYTES + keys.heapBytes() + values.heapBytes();
  }
}
