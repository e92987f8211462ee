package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Arrays;

/** Writes sorted keys, each without the bytes that it shares with the one before. */
final class PrefixCoder {
  private byte[] last = {};

  void write(byte[] key, Encoder out) {
    int shared = shared(last, key);
    out.number(shared).bytes(Bytes.of(key, shared, key.length));
    last = key;
  }

  /** Reads a key, and adds it to those that were read before it. */
  static void read(Decoder in, PackedBytes.Builder keys) {
    int shared = in.count();
    if (shared > keys.lastLength()) {
      throw in.malformed("a key shares more than the one before has");
    }
    Bytes rest = in.bytes();
    if (rest.isEmpty() || (rest.at(0) & 0xff) <= keys.lastByteAt(shared)) {
      throw in.malformed("its keys are out of order");
    }
    keys.add(shared, rest);
  }

  /** Returns the length of the prefix that two keys have in common. */
  static int shared(byte[] one, byte[] other) {
    int mismatch = Arrays.mismatch(one, other);
    return mismatch < 0 ? one.length : mismatch;
  }
}
