package dev.berth.prt.data;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;

/**
 * A block's lasting name: the object it was first stored in, and its place there. The block's
 * checksum binds it to this name, so a repack may move the bytes but never renames them, and
 * nothing that points at them needs rewriting.
 */
public record BlockAddress(ObjectId object, int offset, int storedBytes) {
  public int end() {
    return offset + storedBytes;
  }

  static BlockAddress read(Decoder in) {
    return new BlockAddress(ObjectId.read(in), in.count(), in.count());
  }

  void write(Encoder out) {
    object.write(out);
    out.number(offset).number(storedBytes);
  }
}
