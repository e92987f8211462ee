package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.checksum.Hasher;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.keys.Metadata;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Joins parts into the content and metadata of one object. It reads none of their data. */
final class Assembly {
  private final ServedFileSystem files;
  private final Plan plan;
  private final Manifest manifest;
  private final List<Part> parts = new ArrayList<>();

  /** Finds the parts that the manifest names, and checks them against it. */
  Assembly(ServedFileSystem files, Upload upload, Manifest manifest) {
    this.files = files;
    this.plan = upload.plan();
    this.manifest = manifest;
    for (Manifest.Entry entry : manifest.parts()) {
      parts.add(
          upload
              .part(entry.number())
              .filter(part -> part.etag().equals(entry.etag()))
              .filter(
                  part -> entry.checksum().isEmpty() || entry.checksum().equals(part.checksum()))
              .orElseThrow(
                  () ->
                      ErrorCode.INVALID_PART.because(
                          "There is no part " + entry.number() + " with that ETag and checksum.")));
    }
    for (Part part : parts.subList(0, parts.size() - 1)) {
      if (part.stat().size() < Part.MIN_BYTES) {
        throw ErrorCode.ENTITY_TOO_SMALL.because(
            "Part " + part.number() + " is under 5 MiB, which only the last may be.");
      }
    }
    long size = parts.stream().mapToLong(part -> part.stat().size()).sum();
    if (manifest.size().orElse(size) != size) {
      throw ErrorCode.INVALID_REQUEST.because(
          "The parts have " + size + " bytes, which x-amz-mp-object-size contradicts.");
    }
  }

  Content content() {
    try (ContentWriter writer = files.newContent(Urgency.IMMEDIATE)) {
      for (Part part : parts) {
        writer.append(files.content(part.stat()), 0, part.stat().size());
      }
      return writer.content();
    }
  }

  Metadata metadata() {
    Bytes digest =
        hashOfAll(Algorithm.MD5, part -> Bytes.of(HexFormat.of().parseHex(part.etag(), 0, 32)));
    String etag = HexFormat.of().formatHex(digest.toArray()) + "-" + parts.size();
    Optional<Checksum> checksum =
        plan.algorithm().or(() -> manifest.checksum().map(Checksum::algorithm)).map(this::checksum);
    return Layout.addTo(plan.metadata().withDigests(etag, checksum), parts);
  }

  private Checksum checksum(Algorithm algorithm) {
    ChecksumType type = plan.algorithm().isPresent() ? plan.type() : ChecksumType.FULL_OBJECT;
    if (manifest.type().orElse(type) != type
        || (type == ChecksumType.FULL_OBJECT && !algorithm.isCrc())) {
      throw ErrorCode.INVALID_REQUEST.because("The upload was not started for such a checksum.");
    }
    Checksum whole =
        type == ChecksumType.COMPOSITE
            ? new Checksum(
                algorithm, hashOfAll(algorithm, part -> valueOf(part, algorithm)), parts.size())
            : new Checksum(algorithm, combinedCrc(algorithm));
    Checksum declared = manifest.checksum().orElse(whole);
    if (declared.algorithm() != algorithm || !declared.value().equals(whole.value())) {
      throw ErrorCode.BAD_DIGEST.because(
          "The parts do not match the object's " + declared.algorithm() + " checksum.");
    }
    return whole;
  }

  private Bytes combinedCrc(Algorithm algorithm) {
    Bytes crc = algorithm.hash(new byte[0]);
    for (Part part : parts) {
      crc = algorithm.combine(crc, valueOf(part, algorithm), part.stat().size());
    }
    return crc;
  }

  private Bytes hashOfAll(Algorithm algorithm, Function<Part, Bytes> value) {
    Hasher hasher = algorithm.newHasher();
    parts.stream().map(value).forEach(bytes -> hasher.update(bytes.toArray(), 0, bytes.length()));
    return hasher.finish();
  }

  private static Bytes valueOf(Part part, Algorithm algorithm) {
    return part.checksum()
        .filter(checksum -> checksum.algorithm() == algorithm)
        .orElseThrow(
            () ->
                ErrorCode.INVALID_REQUEST.because(
                    "Part " + part.number() + " has no " + algorithm + " checksum."))
        .value();
  }
}
