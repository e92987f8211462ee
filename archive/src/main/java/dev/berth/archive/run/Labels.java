package dev.berth.archive.run;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.Attributes;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.zip.CRC32C;

/** What archiving notes on a stored file, for later runs. */
public final class Labels {
  /** The source's inode number and ctime, and a checksum of the attributes that were stored. */
  private static final String SOURCE = Attributes.CONTENT_LABEL + "source";

  /** The {@link Cursor#checksum} of the bytes. */
  private static final String CHECKSUM = Attributes.CONTENT_LABEL + "crc";

  /** The source may have been removed, so that this is the only copy. */
  private static final String MOVED = "archive.moved";

  private Labels() {}

  /** Notes the source's version, if it {@linkplain SourceFile#isSettled was settled} when read. */
  public static Attributes withSource(Attributes attributes, LocalStat source, boolean settled) {
    Map<Bytes, Bytes> xattrs = new TreeMap<>(attributes.xattrs().orElseThrow());
    return attributes.withLabel(SOURCE, settled ? version(source, xattrs) : inode(source));
  }

  /** Says, without reading either, whether a stored file is known to equal a local one. */
  public static boolean isCurrent(Stat stored, LocalStat source) {
    return version(source, stored.xattrs()).equals(stored.labels().get(SOURCE))
        && Metadata.of(stored).matches(source.metadata(stored.target(), stored.xattrs()));
  }

  /** Says whether a stored file was made from some version of this local one. */
  public static boolean isFromInode(Stat stored, LocalStat source) {
    return stored.labels().getOrDefault(SOURCE, "").startsWith(inode(source));
  }

  /** Says whether two stored files are unchanged copies of one version of one local file. */
  public static boolean areTwins(Stat one, Stat other) {
    String source = one.labels().getOrDefault(SOURCE, "");
    String otherSource = other.labels().getOrDefault(SOURCE, "");
    if (source.isEmpty()
        || otherSource.isEmpty()
        || !Metadata.of(one).matches(Metadata.of(other))) {
      return false;
    }
    if (checksum(one).isPresent() && checksum(other).isPresent()) {
      return checksum(one).equals(checksum(other));
    }
    return one.type() != FileType.REGULAR || source.equals(otherSource);
  }

  /** The device is left out, because its number changes from one mount to the next. */
  private static String inode(LocalStat source) {
    return Long.toUnsignedString(source.identity().inode(), 36) + ":";
  }

  private static String version(LocalStat source, Map<Bytes, Bytes> xattrs) {
    Instant changed = source.changed();
    String version =
        inode(source)
            + Long.toString(changed.getEpochSecond(), 36)
            + "."
            + Integer.toString(changed.getNano(), 36);
    if (xattrs.isEmpty()) {
      return version;
    }
    CRC32C checksum = new CRC32C();
    xattrs.forEach(
        (name, value) -> {
          checksum.update(name.toArray());
          checksum.update(0);
          checksum.update(value.toArray());
        });
    return version + ":" + Long.toString(checksum.getValue(), 36);
  }

  public static Attributes withChecksum(Attributes attributes, Optional<String> checksum) {
    return checksum.map(value -> attributes.withLabel(CHECKSUM, value)).orElse(attributes);
  }

  public static Optional<String> checksum(Stat stored) {
    return Optional.ofNullable(stored.labels().get(CHECKSUM));
  }

  public static Attributes withMoved(Attributes attributes, LocalStat source) {
    return attributes.withLabel(MOVED, life(source));
  }

  /**
   * Says whether a moved file's source is known to be this local file, and so was never removed.
   */
  public static boolean wasMovedFrom(Stat stored, LocalStat source) {
    return source.born().isPresent() && life(source).equals(stored.labels().get(MOVED));
  }

  /** An inode number alone would not do, since the next file often gets one that was just freed. */
  private static String life(LocalStat source) {
    return inode(source) + source.born().map(Instant::toString).orElse("");
  }

  public static boolean isMoved(Stat stored) {
    return stored.labels().containsKey(MOVED);
  }
}
