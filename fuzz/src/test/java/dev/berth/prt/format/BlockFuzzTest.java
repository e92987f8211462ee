package dev.berth.prt.format;

import dev.berth.fuzz.FuzzTarget;
import dev.berth.prt.crypto.Encryption;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** The input is a stored block, whose length and checksum are put right. */
class BlockFuzzTest extends FuzzTarget {
  private static final String KEY = "key";

  @Override
  protected List<byte[]> seeds() {
    return Stream.of(bytes("plain"), bytes("this is compressed, ".repeat(50)))
        .map(raw -> Block.of(Encryption.NONE, raw, 0, raw.length).place(KEY, 0))
        .toList();
  }

  @Override
  protected void parse(byte[] input) {
    byte[] stored = input.clone();
    int end = stored.length - Integer.BYTES;
    if (end >= Block.HEADER_BYTES) {
      ByteBuffer.wrap(stored).putInt(Block.HEADER_BYTES - Integer.BYTES, end - Block.HEADER_BYTES);
      CRC32C crc = new CRC32C();
      crc.update(stored, 0, end);
      crc.update(bytes(KEY));
      crc.update(new byte[Long.BYTES]);
      ByteBuffer.wrap(stored).putInt(end, (int) crc.getValue());
    }
    Block.open(Encryption.NONE, stored, KEY, 0);
  }
}
