package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Lays out one sorted table in memory. Rows come in the order of their directories, then keys. */
final class TableBuilder {
  private final Encryption encryption;
  private final int blockBytes;
  private final List<Block> blocks = new ArrayList<>();
  private final TableFilter.Builder filter = new TableFilter.Builder();
  private final Encoder slots = new Encoder();
  private final PrefixCoder bounds = new PrefixCoder();
  private Encoder block = new Encoder();
  private PrefixCoder keys = new PrefixCoder();
  private byte[] lastKey = {};
  private long rows;
  private long rawBytes;

  TableBuilder(Encryption encryption, int blockBytes) {
    this.encryption = encryption;
    this.blockBytes = blockBytes;
  }

  /** Adds a row of the directory whose {@link DirectoryId#toBytes} is given. */
  void add(Bytes directory, Row row) {
    TableKey key = new TableKey(directory, row.key());
    if (Arrays.compareUnsigned(key.bytes, lastKey) <= 0) {
      throw new IllegalStateException("rows are out of order");
    }
    if (block.size() >= blockBytes) {
      closeBlock(between(lastKey, key.bytes));
    }
    keys.write(key.bytes, block);
    block.bytes(row.value());
    filter.add(key);
    lastKey = key.bytes;
    rows++;
    rawBytes += key.bytes.length + row.value().length();
  }

  long rawBytes() {
    return rawBytes;
  }

  /** Returns the parts of the object. */
  List<byte[]> finish(ObjectId id) {
    if (block.size() > 0) {
      closeBlock(lastKey);
    }
    Encoder index = Kind.TABLE.encoder().number(rows);
    filter.build().write(index);
    blocks.add(0, index.raw(slots.toBytes()).toBlock(encryption));
    List<byte[]> parts = new ArrayList<>();
    long offset = 0;
    for (Block each : blocks) {
      parts.add(each.place(Keys.table(id), offset));
      offset += each.storedBytes();
    }
    return parts;
  }

  private void closeBlock(byte[] bound) {
    Block closed = block.toBlock(encryption);
    blocks.add(closed);
    bounds.write(bound, slots);
    slots.number(closed.storedBytes());
    block = new Encoder();
    keys = new PrefixCoder();
  }

  /** Returns a short key that is at least {@code last} and below {@code next}. */
  private static byte[] between(byte[] last, byte[] next) {
    int length = PrefixCoder.shared(last, next) + 1;
    return length < Math.min(last.length, next.length) ? Arrays.copyOf(next, length) : last;
  }
}
