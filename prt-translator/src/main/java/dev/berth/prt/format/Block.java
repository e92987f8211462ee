package dev.berth.prt.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The unit of compression, encryption and checking, in every binary object:
 *
 * <pre>codec:u8  rawLength:u32  payloadLength:u32  payload  crc32c:u32</pre>
 *
 * <p>The checksum also covers the block's address: the key and offset where it was first stored. So
 * the right bytes from the wrong place fail the check, and a block that is copied to another object
 * stays valid under its old address.
 *
 * <p>An encrypted block shows only its length. Its payload is a message for that same address,
 * which hides the true codec, raw length and payload.
 */
public final class Block {
  public static final int HEADER_BYTES = 9;

  /** The codec and the raw length. */
  private static final int CODING_BYTES = 5;

  private static final int CRC_BYTES = 4;
  private static final int MAX_RAW_BYTES = 1 << 30;
  private static final int MIN_COMPRESSED_BYTES = 128;
  private static final byte PLAIN = 0;
  private static final byte ZSTD = 1;
  private static final byte ENCRYPTED = 2;

  private final Encryption encryption;
  private final byte[] stored;
  private boolean placed;

  private Block(Encryption encryption, byte codec, int rawLength, ByteBuffer payload) {
    int added = Encryption.SALT_BYTES + CODING_BYTES + Encryption.TAG_BYTES;
    int length = payload.remaining() + (encryption.isOn() ? added : 0);
    this.encryption = encryption;
    this.stored = new byte[HEADER_BYTES + length + CRC_BYTES];
    ByteBuffer out = ByteBuffer.wrap(stored);
    if (encryption.isOn()) {
      out.put(ENCRYPTED).putInt(0).putInt(length);
      out.position(HEADER_BYTES + Encryption.SALT_BYTES).put(codec).putInt(rawLength).put(payload);
    } else {
      out.put(codec).putInt(rawLength).putInt(length).put(payload);
    }
  }

  /** Makes a block of these bytes, compressed if that saves a sixteenth. */
  public static Block of(Encryption encryption, byte[] raw, int offset, int length) {
    if (length >= MIN_COMPRESSED_BYTES) {
      try (Zstandard.Compressor compressor = Zstandard.compressor()) {
        ByteBuffer packed = compressor.compress(raw, offset, length);
        if (packed.remaining() <= length - length / 16) {
          return new Block(encryption, ZSTD, length, packed);
        }
      }
    }
    return new Block(encryption, PLAIN, length, ByteBuffer.wrap(raw, offset, length));
  }

  public int storedBytes() {
    return stored.length;
  }

  /** Gives the block its address, once, and returns the bytes to store. This is what encrypts. */
  public byte[] place(String key, long offset) {
    if (placed) {
      throw new IllegalStateException("a block has one address");
    }
    placed = true;
    int end = stored.length - CRC_BYTES;
    if (encryption.isOn()) {
      encryption.encrypt(stored, HEADER_BYTES, end, key, offset);
    }
    ByteBuffer.wrap(stored).putInt(end, checksum(Slice.of(stored), key, offset));
    return stored;
  }

  /** Returns the stored length of the block that starts with these bytes. It is not yet checked. */
  public static int storedBytes(byte[] header, String key) {
    return storedBytes(Slice.of(header), key);
  }

  private static int storedBytes(Slice header, String key) {
    int payloadLength = header.length() < HEADER_BYTES ? -1 : header.intAt(CODING_BYTES);
    if (payloadLength < 0 || payloadLength > MAX_RAW_BYTES) {
      throw Damage.of(key, "a block has no valid length");
    }
    return HEADER_BYTES + payloadLength + CRC_BYTES;
  }

  static boolean isEncrypted(Slice stored) {
    return stored.length() > 0 && stored.byteAt(0) == ENCRYPTED;
  }

  /** Checks a stored block's length and checksum, which takes no key. */
  public static void check(Slice stored, String key, long offset) {
    if (stored.length() < HEADER_BYTES || storedBytes(stored, key) != stored.length()) {
      throw damaged(key, offset, "has the wrong length");
    }
    if (checksum(stored, key, offset) != stored.intAt(stored.length() - CRC_BYTES)) {
      throw damaged(key, offset, "fails its checksum");
    }
  }

  /** Checks a stored block against its address, and returns its content. */
  public static byte[] open(Encryption encryption, byte[] stored, String key, long offset) {
    return open(encryption, Slice.of(stored), key, offset).asArray();
  }

  /** The same, without a copy of content that was stored as it is. */
  public static Slice open(Encryption encryption, Slice stored, String key, long offset) {
    check(stored, key, offset);
    int end = stored.length() - CRC_BYTES;
    boolean encrypted = isEncrypted(stored);
    if (!encryption.isOn()) {
      if (encrypted) {
        // This is not damage: a repair would throw away all that it cannot read.
        throw new BerthException(
            Errno.ENOTSUP,
            "object "
                + key
                + " is encrypted, but the volume's header says that nothing is; put the original"
                + " object 'volume' back");
      }
      return decode(stored.cut(0, end), HEADER_BYTES, key, offset);
    }
    if (!encrypted) {
      throw damaged(key, offset, "is not encrypted, so this volume did not write it");
    }
    byte[] hidden =
        encryption
            .decrypt(stored.asArray(), HEADER_BYTES, end, key, offset)
            .filter(text -> text.length >= CODING_BYTES)
            .orElseThrow(
                () -> damaged(key, offset, "was changed, or is from another volume or place"));
    return decode(Slice.of(hidden), CODING_BYTES, key, offset);
  }

  /** Decodes what starts with a codec and a length, and ends with the payload. */
  private static Slice decode(Slice coded, int payloadAt, String key, long offset) {
    byte codec = coded.byteAt(0);
    int rawLength = coded.intAt(1);
    Slice payload = coded.cut(payloadAt, coded.length());
    if (codec == PLAIN) {
      return payload;
    }
    if (codec == ZSTD
        && rawLength >= 0
        && rawLength <= MAX_RAW_BYTES
        && Zstandard.mayYield(payload, rawLength)) {
      byte[] raw = new byte[rawLength];
      if (Zstandard.decompress(payload, raw)) {
        return Slice.of(raw);
      }
    }
    throw damaged(key, offset, "cannot be decompressed");
  }

  private static int checksum(Slice stored, String key, long offset) {
    CRC32C crc = new CRC32C();
    crc.update(stored.array(), stored.from(), stored.length() - CRC_BYTES);
    crc.update(key.getBytes(UTF_8));
    crc.update(ByteBuffer.allocate(Long.BYTES).putLong(offset).array());
    return (int) crc.getValue();
  }

  private static BerthException damaged(String key, long offset, String how) {
    return Damage.of(key, "the block at byte " + offset + " " + how);
  }
}
