package dev.berth.metatable;

import dev.berth.Bytes;
import java.util.Collection;

/**
 * A Bloom filter that grows with a set of keys in memory. Most lookups find nothing in most layers,
 * and this tells them so from one word, where a tree takes a cache miss at each level.
 */
final class KeySieve {
  /** A tree of fewer keys is as quick. */
  private static final int MIN_KEYS = 32;

  private static final int KEYS_PER_WORD = 8;
  private static final long[] NONE = {};

  private final Collection<Bytes> keys;
  private long[] words = NONE;

  /** Follows a set that starts empty and never shrinks. */
  KeySieve(Collection<Bytes> keys) {
    this.keys = keys;
  }

  /** Must be called for each key once it is in the set. */
  void added(Bytes key) {
    if (keys.size() > Math.max(MIN_KEYS, words.length * KEYS_PER_WORD)) {
      words = new long[Integer.highestOneBit(4 * keys.size() / KEYS_PER_WORD)];
      keys.forEach(this::mark);
    } else if (words.length > 0) {
      mark(key);
    }
  }

  boolean mayContain(Bytes key) {
    if (words.length == 0) {
      return true;
    }
    long hash = hash(key);
    return (words[word(hash)] & bits(hash)) == bits(hash);
  }

  private void mark(Bytes key) {
    long hash = hash(key);
    words[word(hash)] |= bits(hash);
  }

  private int word(long hash) {
    return (int) (hash >>> 32) & (words.length - 1);
  }

  /** A shift uses only the lowest six bits of its distance. */
  private static long bits(long hash) {
    return 1L << hash | 1L << (hash >>> 6) | 1L << (hash >>> 12);
  }

  /** {@link Bytes#hashCode} would give consecutive numbers too few values. */
  private static long hash(Bytes key) {
    long hash = 0;
    for (int i = 0; i < key.length(); i++) {
      hash = 257 * hash + key.at(i);
    }
    return RibbonFilter.mix(hash);
  }
}
