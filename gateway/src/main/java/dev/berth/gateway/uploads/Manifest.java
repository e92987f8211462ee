package dev.berth.gateway.uploads;

import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.http.ErrorCode;
import java.util.List;
import java.util.Optional;

/**
 * What a client says when it completes an upload. All of it is checked.
 *
 * @param checksum that of the whole object
 * @param size that of the whole object
 */
public record Manifest(
    List<Entry> parts,
    Optional<Checksum> checksum,
    Optional<ChecksumType> type,
    Optional<Long> size) {

  /** One part to use. The ETag has no quotes. */
  public record Entry(int number, String etag, Optional<Checksum> checksum) {}

  public Manifest {
    for (int i = 1; i < parts.size(); i++) {
      if (parts.get(i).number() <= parts.get(i - 1).number()) {
        throw ErrorCode.INVALID_PART_ORDER.because("The parts are not in ascending order.");
      }
    }
  }
}
