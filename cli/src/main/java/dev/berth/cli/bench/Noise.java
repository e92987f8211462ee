package dev.berth.cli.bench;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Data that cannot be compressed, and that is made again from a number to check it. */
final class Noise {
  private Noise() {}

  static byte[] of(long seed, int length) {
    byte[] bytes = new byte[length];
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    SplittableRandom random = new SplittableRandom(seed);
    while (buffer.remaining() >= Long.BYTES) {
      buffer.putLong(random.nextLong());
    }
    while (buffer.hasRemaining()) {
      buffer.put((byte) random.nextInt());
    }
    return bytes;
  }

  /** Fails unless these are the bytes that {@link #of} returns. */
  static void check(long seed, int length, byte[] found, String what) {
    if (!Arrays.equals(found, of(seed, length))) {
      throw Bench.wrong(what + " is not what was written");
    }
  }
}
