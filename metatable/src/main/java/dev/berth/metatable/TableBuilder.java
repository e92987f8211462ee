package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;

/** Lays out one sorted table in memory. Rows come in the order of their directories, then keys. */
final class TableBuilder {
  private final Encryption encryption;
  private final int blockBytes;
  private final List<Block> blocks = new ArrayList<>();
  private final List<TableIndex.Slot> slots = new ArrayList<>();
  private final LongStream.Builder hashes = LongStream.builder();
  private Encoder block = new Encoder();
  private Bytes lastKey = Bytes.EMPTY;
  private long rawBytes;

  TableBuilder(Encryption encryption, int blockBytes) {
    this.encryption = encryption;
    this.blockBytes = blockBytes;
  }

  /** Adds a row of the directory whose {@link DirectoryId#toBytes} is given. */
  void add(Bytes directory, Row row) {
    Bytes key = directory.concat(row.key());
    if (key.compareTo(lastKey) <= 0) {
      throw new IllegalStateException("rows are out of order");
    }
    int shared = 0;
    int most = block.size() == 0 ? 0 : Math.min(key.length(), lastKey.length());
    while (shared < most && key.at(shared) == lastKey.at(shared)) {
      shared++;
    }
    block.number(shared).bytes(key.slice(shared, key.length())).bytes(row.value());
    hashes.add(BloomFilter.hash(key));
    lastKey = key;
    rawBytes += key.length() + row.value().length();
    if (block.size() >= blockBytes) {
      closeBlock();
    }
  }

  /** Reads a block that {@link #add} wrote. The keys begin with their directories. */
  static List<Row> readBlock(Decoder in) {
    List<Row> rows = new ArrayList<>();
    Bytes key = Bytes.EMPTY;
    while (in.hasMore()) {
      int shared = in.count();
      if (shared > key.length()) {
        throw in.malformed("a key shares more than the one before has");
      }
      key = key.slice(0, shared).concat(in.bytes());
      rows.add(new Row(key, in.bytes()));
    }
    return rows;
  }

  long rawBytes() {
    return rawBytes;
  }

  /** Returns the parts of the object. */
  List<byte[]> finish(ObjectId id) {
    closeBlock();
    blocks.add(
        0,
        new TableIndex(slots, BloomFilter.of(hashes.build().toArray()))
            .encode()
            .toBlock(encryption));
    List<byte[]> parts = new ArrayList<>();
    long offset = 0;
    for (Block each : blocks) {
      parts.add(each.place(Keys.table(id), offset));
      offset += each.storedBytes();
    }
    return parts;
  }

  private void closeBlock() {
    if (block.size() > 0) {
      Block closed = block.toBlock(encryption);
      blocks.add(closed);
      slots.add(new TableIndex.Slot(lastKey, 0, closed.storedBytes()));
      block = new Encoder();
    }
  }
}
