package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.keys.Metadata;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/**
 * What the start of an upload fixes about the object to come.
 *
 * @param initiator the name of the user who started it
 * @param algorithm the checksum that every part gets, and the object too
 * @param type how the object's checksum follows from those of the parts
 */
public record Plan(
    Bytes key,
    String initiator,
    Metadata metadata,
    Retention retention,
    Optional<Algorithm> algorithm,
    ChecksumType type) {
  private static final String INITIATOR = "upload.initiator";
  private static final String ALGORITHM = "upload.checksum-algorithm";
  private static final String TYPE = "upload.checksum-type";
  private static final String MODE = "upload.retention-mode";
  private static final String UNTIL = "upload.retain-until";
  private static final String HOLD = "upload.legal-hold";

  static Plan of(KeySpace.Item entry) {
    Map<String, String> labels = entry.stat().labels();
    return new Plan(
        entry.key(),
        labels.getOrDefault(INITIATOR, ""),
        Metadata.of(entry.stat()),
        new Retention(
            Retention.Mode.valueOf(labels.getOrDefault(MODE, "")),
            Instant.parse(labels.getOrDefault(UNTIL, "")),
            labels.containsKey(HOLD)),
        Algorithm.named(labels.getOrDefault(ALGORITHM, "")),
        ChecksumType.valueOf(labels.getOrDefault(TYPE, "")));
  }

  Attributes toAttributes() {
    return metadata
        .toAttributes()
        .withLabel(INITIATOR, initiator)
        .withLabel(MODE, retention.mode().name())
        .withLabel(UNTIL, retention.until().toString())
        .withLabel(HOLD, retention.legalHold() ? "on" : "")
        .withLabel(ALGORITHM, algorithm.map(Algorithm::name).orElse(""))
        .withLabel(TYPE, type.name());
  }
}
