package dev.berth.prt.format;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import java.util.zip.CRC32C;

/**
 * The object that makes a place a volume. It is text, so that a person who finds the bucket can
 * tell what it holds.
 *
 * @param id 32 random hex digits
 * @param leases what manages its leases: {@link #BUCKET_LEASES}, or a URL in ASCII
 * @param encrypted whether all blocks are, under a key in the {@link KeyLog}
 */
public record VolumeHeader(String id, Instant created, String leases, boolean encrypted) {
  public static final String BUCKET_LEASES = "bucket";

  private static final String FIRST_LINE = "berth volume\n";
  private static final String FORMAT = "1";
  private static final String ENCRYPTION = "encryption";
  private static final int CHECKSUM_LINE_BYTES = "crc32c 00000000\n".length();

  /** Reads the header, or nothing if there is no volume. */
  public static CompletableFuture<Optional<VolumeHeader>> read(ObjectStore store) {
    return store.get(Keys.VOLUME).thenApply(found -> found.map(VolumeHeader::parse));
  }

  public static VolumeHeader fresh(Scheduler scheduler, String leases, boolean encrypted) {
    RandomGenerator random = scheduler.random();
    return new VolumeHeader(
        HexFormat.of().toHexDigits(random.nextLong())
            + HexFormat.of().toHexDigits(random.nextLong()),
        scheduler.now(),
        leases,
        encrypted);
  }

  public byte[] toBytes() {
    String body =
        FIRST_LINE
            + "format "
            + FORMAT
            + "\nid "
            + id
            + "\ncreated "
            + created
            + "\nleases "
            + leases
            + "\nfeatures"
            + (encrypted ? " " + ENCRYPTION : "")
            + "\n";
    return (body + checksumLine(body)).getBytes(StandardCharsets.ISO_8859_1);
  }

  static VolumeHeader parse(byte[] object) {
    String text = new String(object, StandardCharsets.ISO_8859_1);
    String body = text.substring(0, Math.max(0, text.length() - CHECKSUM_LINE_BYTES));
    if (!text.startsWith(FIRST_LINE) || !text.equals(body + checksumLine(body))) {
      throw Damage.of(Keys.VOLUME, "it fails its checksum, or Berth did not write it");
    }
    String format = field(body, "format");
    if (!format.equals(FORMAT)) {
      throw unsupported("format version", format);
    }
    List<String> features = List.of(field(body, "features").split(" ", -1));
    for (String feature : features) {
      if (!feature.isEmpty() && !feature.equals(ENCRYPTION)) {
        throw unsupported("the feature", feature);
      }
    }
    return new VolumeHeader(
        field(body, "id"),
        Instant.parse(field(body, "created")),
        field(body, "leases"),
        features.contains(ENCRYPTION));
  }

  private static String field(String body, String name) {
    return body.lines()
        .filter(line -> (line + " ").startsWith(name + " "))
        .map(line -> line.substring(name.length()).trim())
        .findFirst()
        .orElseThrow(() -> Damage.of(Keys.VOLUME, "it has no " + name));
  }

  private static BerthException unsupported(String what, String value) {
    return new BerthException(
        Errno.ENOTSUP,
        "the volume uses " + what + " '" + Bytes.utf8(value) + "'; use a newer Berth");
  }

  static String checksumLine(String body) {
    CRC32C crc = new CRC32C();
    crc.update(body.getBytes(StandardCharsets.ISO_8859_1));
    return "crc32c " + HexFormat.of().toHexDigits((int) crc.getValue()) + "\n";
  }
}
