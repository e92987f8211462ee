package dev.berth.metatable;

import dev.berth.Bytes;

/** Says that a table lacks a key, so that no block is fetched. About 1% of absent keys pass it. */
record BloomFilter(Bytes bits) {
  private static final int BITS_PER_KEY = 10;
  private static final int PROBES = 7;

  static BloomFilter of(long[] hashes) {
    byte[] bits = new byte[hashes.length * BITS_PER_KEY / Byte.SIZE + Long.BYTES];
    for (long hash : hashes) {
      for (int probe = 0; probe < PROBES; probe++) {
        int bit = bit(hash, probe, bits.length);
        bits[bit >>> 3] |= (byte) (1 << (bit & 7));
      }
    }
    return new BloomFilter(Bytes.of(bits));
  }

  boolean mayContain(Bytes key) {
    long hash = hash(key);
    for (int probe = 0; probe < PROBES; probe++) {
      int bit = bit(hash, probe, bits.length());
      if ((bits.at(bit >>> 3) & 1 << (bit & 7)) == 0) {
        return false;
      }
    }
    return true;
  }

  /** FNV-1a, then a multiply and shifts that spread its weak high bits. Part of the format. */
  static long hash(Bytes key) {
    long hash = 0xcbf29ce484222325L;
    for (int i = 0; i < key.length(); i++) {
      hash = (hash ^ (key.at(i) & 0xff)) * 0x100000001b3L;
    }
    hash = (hash ^ hash >>> 32) * 0x9e3779b97f4a7c15L;
    return hash ^ hash >>> 29;
  }

  private static int bit(long hash, int probe, int lengthBytes) {
    return (int)
        (((hash >>> 32) + probe * (hash & 0xffffffffL)) % ((long) lengthBytes * Byte.SIZE));
  }

  /** Returns about how many keys it was made of. */
  long keys() {
    return 8L * bits.length() / BITS_PER_KEY;
  }
}
