package dev.berth.gateway.checksum;

import dev.berth.Bytes;

/** Computes one checksum or digest. Not thread-safe. */
public interface Hasher {
  void update(byte[] bytes, int offset, int length);

  /** Returns the result, most significant byte first. Call it once. */
  Bytes finish();
}
