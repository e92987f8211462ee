package dev.berth.gateway.checksum;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** CRC-64/NVME, eight bytes a step. The AWS SDK has it only in its 24 MB native library. */
final class Crc64Nvme implements java.util.zip.Checksum {
  static final long POLYNOMIAL = 0x9A6C9329AC4BC9B5L;

  /** Entry {@code 256 * n + b} is the effect of byte {@code b} followed by {@code n} zeros. */
  private static final long[] TABLE = new long[8 * 256];

  static {
    for (int i = 0; i < TABLE.length; i++) {
      long crc = i < 256 ? i : TABLE[i - 256];
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ ((crc & 1) != 0 ? POLYNOMIAL : 0);
      }
      TABLE[i] = crc;
    }
  }

  private long state = -1;

  @Override
  public void update(int next) {
    state = TABLE[(int) (state ^ next) & 0xff] ^ (state >>> 8);
  }

  @Override
  public void update(byte[] bytes, int offset, int length) {
    ByteBuffer input = ByteBuffer.wrap(bytes, offset, length).order(ByteOrder.LITTLE_ENDIAN);
    while (input.remaining() >= 8) {
      long word = state ^ input.getLong();
      long crc = 0;
      for (int i = 0; i < 8; i++) {
        crc ^= TABLE[256 * (7 - i) + ((int) (word >>> (8 * i)) & 0xff)];
      }
      state = crc;
    }
    while (input.hasRemaining()) {
      update(input.get());
    }
  }

  @Override
  public long getValue() {
    return ~state;
  }

  @Override
  public void reset() {
    state = -1;
  }
}
