package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Stat;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.keys.Metadata;
import java.util.Map;
import java.util.Optional;

/**
 * What the start of an upload fixes about the object to come.
 *
 * @param algorithm the checksum that every part gets, and the object too
 * @param type how the object's checksum follows from those of the parts
 */
public record Plan(
    Bytes key, Map<String, String> headers, Optional<Algorithm> algorithm, ChecksumType type) {
  private static final String KEY = "upload.key";
  private static final String ALGORITHM = "upload.checksum-algorithm";
  private static final String TYPE = "upload.checksum-type";

  static Plan of(Stat directory) {
    Map<String, String> labels = directory.labels();
    return new Plan(
        Percent.decode(labels.getOrDefault(KEY, "")),
        Metadata.of(directory).headers(),
        Algorithm.named(labels.getOrDefault(ALGORITHM, "")),
        ChecksumType.valueOf(labels.getOrDefault(TYPE, "")));
  }

  Attributes toAttributes() {
    return new Metadata(Optional.empty(), Optional.empty(), headers)
        .toAttributes()
        .withLabel(KEY, Percent.encodePath(key))
        .withLabel(ALGORITHM, algorithm.map(Algorithm::name).orElse(""))
        .withLabel(TYPE, type.name());
  }
}
