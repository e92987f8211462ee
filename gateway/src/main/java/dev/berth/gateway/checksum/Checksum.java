package dev.berth.gateway.checksum;

import dev.berth.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The checksum of an object or a part.
 *
 * @param parts zero if the value is that of the bytes; else the checksum is composite, and the
 *     value is that of the checksums of so many parts
 */
public record Checksum(Algorithm algorithm, Bytes value, int parts) {
  private static final Pattern TEXT = Pattern.compile("([A-Za-z0-9+/=]+)(?:-([1-9][0-9]{0,4}))?");

  public Checksum(Algorithm algorithm, Bytes value) {
    this(algorithm, value, 0);
  }

  /** Reads what {@link #text} writes. Returns nothing if it is no checksum of this algorithm. */
  public static Optional<Checksum> parse(Algorithm algorithm, String text) {
    Matcher fields = TEXT.matcher(text);
    if (!fields.matches()) {
      return Optional.empty();
    }
    try {
      Bytes value = Bytes.of(Base64.getDecoder().decode(fields.group(1)));
      int parts = fields.group(2) == null ? 0 : Integer.parseInt(fields.group(2));
      return Optional.of(new Checksum(algorithm, value, parts))
          .filter(any -> value.length() == algorithm.sizeBytes());
    } catch (IllegalArgumentException notBase64) {
      return Optional.empty();
    }
  }

  /** Reads a stream to its end and closes it. */
  public static Checksum compute(Algorithm algorithm, InputStream data) {
    Hasher hasher = algorithm.newHasher();
    byte[] buffer = new byte[64 << 10];
    try (data) {
      for (int count = data.read(buffer); count >= 0; count = data.read(buffer)) {
        hasher.update(buffer, 0, count);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Checksum(algorithm, hasher.finish());
  }

  /** Returns the value as S3 writes it: Base64, and for a composite the number of parts. */
  public String text() {
    return Base64.getEncoder().encodeToString(value.toArray()) + (parts == 0 ? "" : "-" + parts);
  }

  public String hex() {
    return HexFormat.of().formatHex(value.toArray());
  }

  public ChecksumType type() {
    return parts == 0 ? ChecksumType.FULL_OBJECT : ChecksumType.COMPOSITE;
  }
}
