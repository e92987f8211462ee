package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import java.util.ArrayList;
import java.util.List;

/**
 * The first block of a table: where its other blocks are, and a filter of its keys. It comes first
 * so that a table can be opened without knowing its size.
 */
record TableIndex(List<Slot> slots, BloomFilter filter) {
  /** A block of rows, and the last key in it. */
  record Slot(Bytes lastKey, int offset, int storedBytes) {}

  /** Reads an index that takes {@code storedBytes} of its table. */
  static TableIndex read(Decoder in, int storedBytes) {
    List<Slot> slots = new ArrayList<>();
    int offset = storedBytes;
    for (int left = in.count(); left > 0; left--) {
      Slot slot = new Slot(in.bytes(), offset, in.count());
      slots.add(slot);
      offset += slot.storedBytes();
    }
    return new TableIndex(slots, new BloomFilter(in.bytes()));
  }

  Encoder encode() {
    return Kind.TABLE
        .encoder()
        .list(slots, (slot, out) -> out.bytes(slot.lastKey()).number(slot.storedBytes()))
        .bytes(filter.bits());
  }

  /** Returns the first slot that may hold this key or a later one, or the slot count. */
  int slotFor(Bytes key) {
    return Search.firstAtOrAfter(slots, Slot::lastKey, key);
  }

  long heapBytes() {
    return filter.bits().length()
        + slots.stream().mapToLong(slot -> slot.lastKey().length() + 64L).sum();
  }
}
