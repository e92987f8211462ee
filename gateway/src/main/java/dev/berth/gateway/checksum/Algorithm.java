package dev.berth.gateway.checksum;

import dev.berth.Bytes;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** The algorithms of S3's {@code x-amz-checksum} headers, under S3's names. */
public enum Algorithm {
  CRC32(4, 0xEDB88320L),
  CRC32C(4, 0x82F63B78L),
  CRC64NVME(8, Crc64Nvme.POLYNOMIAL),
  MD5(16, 0),
  SHA1(20, 0),
  SHA256(32, 0),
  SHA512(64, 0);

  private final int sizeBytes;
  private final long polynomial;
  private final String header;

  Algorithm(int sizeBytes, long polynomial) {
    this.sizeBytes = sizeBytes;
    this.polynomial = polynomial;
    this.header = "x-amz-checksum-" + name().toLowerCase(Locale.ROOT);
  }

  public static Optional<Algorithm> named(String name) {
    return Stream.of(values()).filter(each -> each.name().equalsIgnoreCase(name)).findFirst();
  }

  public String header() {
    return header;
  }

  public String xmlElement() {
    return "Checksum" + name();
  }

  /** Tells whether the checksum of a whole follows from those of its parts. */
  public boolean isCrc() {
    return polynomial != 0;
  }

  public Hasher newHasher() {
    return switch (this) {
      case CRC32 -> crc(new java.util.zip.CRC32());
      case CRC32C -> crc(new java.util.zip.CRC32C());
      case CRC64NVME -> crc(new Crc64Nvme());
      case MD5 -> digest("MD5");
      case SHA1 -> digest("SHA-1");
      case SHA256 -> digest("SHA-256");
      case SHA512 -> digest("SHA-512");
    };
  }

  public Bytes hash(byte[] bytes) {
    Hasher hasher = newHasher();
    hasher.update(bytes, 0, bytes.length);
    return hasher.finish();
  }

  /** Returns the CRC of two runs of bytes, one after the other, from the CRC of each. */
  public Bytes combine(Bytes first, Bytes second, long secondLength) {
    if (!isCrc()) {
      throw new IllegalStateException(this + " is no CRC");
    }
    // Appending a byte multiplies by x^8, so square that once for each bit of the length.
    long crc = toLong(first);
    long power = one() >>> 8;
    for (long bits = secondLength; bits != 0; bits >>>= 1) {
      if ((bits & 1) != 0) {
        crc = multiply(crc, power);
      }
      power = multiply(power, power);
    }
    return toBytes(crc ^ toLong(second));
  }

  int sizeBytes() {
    return sizeBytes;
  }

  /** These CRCs are reflected: the highest bit is the coefficient of x^0. */
  private long one() {
    return 1L << (8 * sizeBytes - 1);
  }

  private long multiply(long left, long right) {
    long product = 0;
    long shifted = right;
    for (long bit = one(); bit != 0; bit >>>= 1) {
      product ^= (left & bit) != 0 ? shifted : 0;
      shifted = (shifted >>> 1) ^ ((shifted & 1) != 0 ? polynomial : 0);
    }
    return product;
  }

  private static long toLong(Bytes crc) {
    return new BigInteger(1, crc.toArray()).longValue();
  }

  private Bytes toBytes(long crc) {
    return Bytes.of(ByteBuffer.allocate(8).putLong(crc).array(), 8 - sizeBytes, 8);
  }

  private Hasher crc(java.util.zip.Checksum crc) {
    return new Hasher() {
      @Override
      public void update(byte[] bytes, int offset, int length) {
        crc.update(bytes, offset, length);
      }

      @Override
      public Bytes finish() {
        return toBytes(crc.getValue());
      }
    };
  }

  private static Hasher digest(String name) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance(name);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this Java runtime lacks " + name, e);
    }
    return new Hasher() {
      @Override
      public void update(byte[] bytes, int offset, int length) {
        digest.update(bytes, offset, length);
      }

      @Override
      public Bytes finish() {
        return Bytes.of(digest.digest());
      }
    };
  }
}
