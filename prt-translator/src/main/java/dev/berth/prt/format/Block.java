package dev.berth.prt.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.Zstd;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The unit of compression and checking, in every binary object:
 *
 * <pre>codec:u8  rawLength:u32  payloadLength:u32  payload  crc32c:u32</pre>
 *
 * <p>The checksum also covers the block's address: the key and offset where it was first stored. So
 * the right bytes from the wrong place fail the check, and a block that is copied to another object
 * stays valid under its old address.
 */
public final class Block {
  public static final int HEADER_BYTES = 9;

  private static final int CRC_BYTES = 4;
  private static final int MAX_RAW_BYTES = 1 << 30;
  private static final int MIN_COMPRESSED_BYTES = 128;
  private static final byte PLAIN = 0;
  private static final byte ZSTD = 1;

  private final byte[] stored;
  private final CRC32C crc = new CRC32C();
  private boolean placed;

  private Block(byte codec, int rawLength, byte[] payload, int offset, int length) {
    stored = new byte[HEADER_BYTES + length + CRC_BYTES];
    ByteBuffer.wrap(stored)
        .put(codec)
        .putInt(rawLength)
        .putInt(length)
        .put(payload, offset, length);
    crc.update(stored, 0, stored.length - CRC_BYTES);
  }

  /** Makes a block of these bytes, compressed if that saves a sixteenth. */
  public static Block of(byte[] raw, int offset, int length) {
    if (length >= MIN_COMPRESSED_BYTES) {
      byte[] packed = new byte[(int) Zstd.compressBound(length)];
      int packedLength = Zstandard.compress(raw, offset, length, packed);
      if (packedLength <= length - length / 16) {
        return new Block(ZSTD, length, packed, 0, packedLength);
      }
    }
    return new Block(PLAIN, length, raw, offset, length);
  }

  public int storedBytes() {
    return stored.length;
  }

  /** Gives the block its address, once, and returns the bytes to store. */
  public byte[] place(String key, long offset) {
    if (placed) {
      throw new IllegalStateException("a block has one address");
    }
    placed = true;
    ByteBuffer.wrap(stored).putInt(stored.length - CRC_BYTES, withAddress(crc, key, offset));
    return stored;
  }

  /** Returns the stored length of the block that starts with these bytes. It is not yet checked. */
  public static int storedBytes(byte[] header, String key) {
    int payloadLength = header.length < HEADER_BYTES ? -1 : ByteBuffer.wrap(header).getInt(5);
    if (payloadLength < 0 || payloadLength > MAX_RAW_BYTES) {
      throw Damage.of(key, "a block has no valid length");
    }
    return HEADER_BYTES + payloadLength + CRC_BYTES;
  }

  /** Checks a stored block against its address, and returns its content. */
  public static byte[] open(byte[] stored, String key, long offset) {
    if (stored.length < HEADER_BYTES || storedBytes(stored, key) != stored.length) {
      throw Damage.of(key, "the block at byte " + offset + " has the wrong length");
    }
    int end = stored.length - CRC_BYTES;
    ByteBuffer fields = ByteBuffer.wrap(stored);
    CRC32C crc = new CRC32C();
    crc.update(stored, 0, end);
    if (withAddress(crc, key, offset) != fields.getInt(end)) {
      throw Damage.of(key, "the block at byte " + offset + " fails its checksum");
    }
    int rawLength = fields.getInt(1);
    if (stored[0] == PLAIN) {
      return Arrays.copyOfRange(stored, HEADER_BYTES, end);
    }
    if (stored[0] == ZSTD && rawLength >= 0 && rawLength <= MAX_RAW_BYTES) {
      byte[] raw = new byte[rawLength];
      if (Zstandard.decompress(stored, HEADER_BYTES, end - HEADER_BYTES, raw)) {
        return raw;
      }
    }
    throw Damage.of(key, "the block at byte " + offset + " cannot be decompressed");
  }

  private static int withAddress(CRC32C crc, String key, long offset) {
    crc.update(key.getBytes(UTF_8));
    crc.update(ByteBuffer.allocate(Long.BYTES).putLong(offset).array());
    return (int) crc.getValue();
  }
}
