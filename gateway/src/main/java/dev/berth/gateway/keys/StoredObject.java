package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.checksum.Algorithm;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;

/**
 * A file as an object, at one moment. The body of a symbolic link is its target. That of a
 * directory, device, FIFO or socket is empty.
 */
public record StoredObject(KeySpace.Item item) {
  private static final Instant EARLIEST = Instant.parse("1900-01-01T00:00:00Z");
  private static final Instant LATEST = Instant.parse("9999-01-01T00:00:00Z");

  public Bytes key() {
    return item.key();
  }

  public Stat stat() {
    return item.stat();
  }

  public long version() {
    return item.version();
  }

  public boolean isDeleteMarker() {
    return item.deleteMarker();
  }

  /** Returns a label that was given by {@link Metadata#withNote} or {@link Bucket#annotate}. */
  public Optional<String> note(String name) {
    return Optional.ofNullable(stat().labels().get(Metadata.noteLabel(name)));
  }

  public long size() {
    return isRegular() ? stat().size() : stat().target().length();
  }

  public String etag() {
    return isRegular()
        ? Metadata.etagOf(stat())
        : HexFormat.of().formatHex(Algorithm.MD5.hash(stat().target().toArray()).toArray());
  }

  /** Returns the time of the last change, kept to what clients can parse. */
  public Instant modified() {
    Instant time = stat().modified();
    return time.isBefore(EARLIEST) ? EARLIEST : time.isAfter(LATEST) ? LATEST : time;
  }

  public Metadata metadata() {
    return Metadata.of(stat());
  }

  boolean isRegular() {
    return stat().type() == FileType.REGULAR;
  }
}
