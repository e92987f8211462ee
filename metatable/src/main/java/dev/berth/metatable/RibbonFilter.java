package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.nio.ByteBuffer;

/**
 * A set of hashes that one absent hash in {@code 2^bits} passes for a member of. It is Dillinger
 * and Walzer's standard ribbon filter, which needs about 1.1 bits a member for each of those bits
 * where a Bloom filter needs 1.44.
 *
 * <p>The filter is an array of slots. A hash picks some of 64 adjacent ones, and is a member if
 * their XOR is its fingerprint. So building it is solving a system of linear equations, which is
 * quick because each lies in a narrow band. All of this is part of the format.
 */
final class RibbonFilter {
  private static final int WIDTH = Long.SIZE;

  private final int bits;
  private final int seed;
  private final int slots;

  /** For each group of 64 slots, a word of their first bits, then of their second, and so on. */
  private final long[] words;

  private RibbonFilter(int bits, int seed, long[] words) {
    this.bits = bits;
    this.seed = seed;
    this.slots = words.length / bits * WIDTH;
    this.words = words;
  }

  /** Builds a filter of hashes, which may repeat. */
  static RibbonFilter of(long[] hashes, int bits) {
    // The spare room that makes a solution likely grows with the logarithm of the size.
    double slack = 0.0125 * Math.log(1 + hashes.length / (double) WIDTH);
    for (int seed = 0; ; seed++) {
      int groups = (int) Math.ceil(hashes.length * (1 + slack + 0.01 * seed) / WIDTH);
      RibbonFilter filter = new RibbonFilter(bits, seed, new long[groups * bits]);
      if (filter.solve(hashes)) {
        return filter;
      }
    }
  }

  static RibbonFilter read(Decoder in) {
    int bits = in.count();
    int seed = in.count();
    Bytes stored = in.bytes();
    if (bits < 1 || bits >= Integer.SIZE || stored.length() % (bits * Long.BYTES) != 0) {
      throw in.malformed("a filter has an impossible size");
    }
    long[] words = new long[stored.length() / Long.BYTES];
    ByteBuffer.wrap(stored.toArray()).asLongBuffer().get(words);
    return new RibbonFilter(bits, seed, words);
  }

  void write(Encoder out) {
    out.number(bits).number(seed).number(heapBytes());
    for (long word : words) {
      out.u64(word);
    }
  }

  long heapBytes() {
    return (long) words.length * Long.BYTES;
  }

  boolean mayContain(long hash) {
    if (words.length == 0) {
      return false;
    }
    long mixed = mix(hash + seed);
    int start = start(mixed);
    long picks = picks(mixed);
    int fingerprint = fingerprint(mixed);
    for (int bit = 0; bit < bits; bit++) {
      if (parity(start, picks, bit) != (fingerprint >>> bit & 1)) {
        return false;
      }
    }
    return true;
  }

  /** Brings the equations to a form in which at most one starts at each slot, and solves them. */
  private boolean solve(long[] hashes) {
    long[] picksAt = new long[slots];
    int[] sumAt = new int[slots];
    for (long hash : hashes) {
      long mixed = mix(hash + seed);
      int slot = start(mixed);
      long picks = picks(mixed);
      int sum = fingerprint(mixed);
      while (picks != 0 && picksAt[slot] != 0) {
        picks ^= picksAt[slot];
        sum ^= sumAt[slot];
        int cancelled = Long.numberOfTrailingZeros(picks);
        slot += cancelled;
        picks >>>= cancelled;
      }
      if (picks != 0) {
        picksAt[slot] = picks;
        sumAt[slot] = sum;
      } else if (sum != 0) {
        return false;
      }
    }
    substitute(picksAt, sumAt);
    return true;
  }

  /** Fills the slots from the last to the first, each from the 63 after it. */
  private void substitute(long[] picksAt, int[] sumAt) {
    for (int bit = 0; bit < bits; bit++) {
      long window = 0;
      for (int slot = picksAt.length - 1; slot >= 0; slot--) {
        window <<= 1;
        window |= (Long.bitCount(window & picksAt[slot]) ^ sumAt[slot] >>> bit) & 1;
        if (slot % WIDTH == 0) {
          words[slot / WIDTH * bits + bit] = window;
        }
      }
    }
  }

  /** Returns the XOR of one bit of the slots that are picked. */
  private int parity(int start, long picks, int bit) {
    int word = start / WIDTH * bits + bit;
    int shift = start % WIDTH;
    long window = shift == 0 ? words[word] : words[word] >>> shift | words[word + bits] << -shift;
    return Long.bitCount(window & picks) & 1;
  }

  private int start(long mixed) {
    return (int) (((mixed >>> 32) * (slots - WIDTH + 1)) >>> 32);
  }

  private static long picks(long mixed) {
    return mix(mixed) | 1;
  }

  private int fingerprint(long mixed) {
    return (int) mixed & (1 << bits) - 1;
  }

  /** The finalizer of SplitMix64. */
  private static long mix(long value) {
    long mixed = (value ^ value >>> 30) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ mixed >>> 27) * 0x94d049bb133111ebL;
    return mixed ^ mixed >>> 31;
  }
}
