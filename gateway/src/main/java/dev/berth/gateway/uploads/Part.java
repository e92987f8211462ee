package dev.berth.gateway.uploads;

import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.keys.Metadata;
import java.util.Locale;
import java.util.Optional;

/** One stored part, at one moment. */
public record Part(int number, Stat stat) {
  public static final int MAX_NUMBER = 10_000;

  /** The least size of every part but an object's last. */
  static final long MIN_BYTES = 5 << 20;

  public String etag() {
    return Metadata.etagOf(stat);
  }

  public Optional<Checksum> checksum() {
    return Metadata.of(stat).checksum();
  }

  /** Names have five digits, so that they sort as numbers. */
  static Name name(int number) {
    return Name.of(String.format(Locale.ROOT, "%05d", number));
  }
}
