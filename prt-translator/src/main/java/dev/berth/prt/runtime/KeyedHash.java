package dev.berth.prt.runtime;

import java.util.SplittableRandom;

/**
 * A hash that differs from process to process, so that nobody can choose names that collide. No
 * order may depend on it.
 */
public final class KeyedHash {
  private static final long KEY = new SplittableRandom().nextLong() | 1;

  private KeyedHash() {}

  public static int of(byte[] bytes, int from, int length) {
    long hash = KEY;
    for (int i = from; i < from + length; i++) {
      hash = Long.rotateLeft((hash ^ bytes[i]) * 0x9e3779b97f4a7c15L, 29);
    }
    return (int) ((hash * 0xbf58476d1ce4e5b9L) >>> Integer.SIZE);
  }
}
