package dev.berth.gateway.keys;

import dev.berth.client.Attributes;
import dev.berth.client.Stat;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What S3 keeps about an object besides its bytes. It is stored as labels, and whatever describes
 * the bytes is dropped by the file system when they change.
 *
 * @param etag the MD5 in hex, or the {@code hex-N} of a multipart upload; nothing if unknown
 * @param headers standard headers and user metadata, by their names in lower case
 * @param uploadId the multipart upload that made the object
 */
public record Metadata(
    Optional<String> etag,
    Optional<Checksum> checksum,
    Map<String, String> headers,
    Optional<String> uploadId) {

  public static final Metadata NONE =
      new Metadata(Optional.empty(), Optional.empty(), Map.of(), Optional.empty());

  /** What the names of user metadata start with. */
  public static final String USER_PREFIX = "x-amz-meta-";

  private static final String CONTENT = Attributes.CONTENT_LABEL;
  private static final String ETAG = CONTENT + "etag";
  private static final String UPLOAD = CONTENT + "upload";
  private static final String CHECKSUM = CONTENT + "checksum";
  private static final String HEADER = "header.";

  public Metadata {
    headers = Map.copyOf(headers);
  }

  public Metadata(Optional<String> etag, Optional<Checksum> checksum, Map<String, String> headers) {
    this(etag, checksum, headers, Optional.empty());
  }

  public static Metadata of(Stat file) {
    Map<String, String> labels = file.labels();
    Map<String, String> headers = new HashMap<>();
    labels.forEach(
        (label, value) -> {
          if (isHeader(label)) {
            headers.put(
                label.substring(label.indexOf(HEADER) + HEADER.length()), value.substring(1));
          }
        });
    Optional<Checksum> checksum =
        Optional.ofNullable(labels.get(CHECKSUM))
            .map(value -> value.split(":", 2))
            .flatMap(
                halves ->
                    Algorithm.named(halves[0]).flatMap(kind -> Checksum.parse(kind, halves[1])));
    return new Metadata(
        Optional.ofNullable(labels.get(ETAG)),
        checksum,
        headers,
        Optional.ofNullable(labels.get(UPLOAD)));
  }

  /**
   * Returns a file's ETag. Where no MD5 is known it has the form of a multipart upload's, which
   * clients do not compare with the bytes.
   */
  public static String etagOf(Stat file) {
    String known = file.labels().get(ETAG);
    HexFormat hex = HexFormat.of();
    return known != null
        ? known
        : hex.toHexDigits(file.id().number()) + hex.toHexDigits(file.contentVersion()) + "-1";
  }

  /** Returns the attributes that give a new file this metadata. */
  public Attributes toAttributes() {
    return addTo(Attributes.NONE);
  }

  /** Returns the change that gives a file this metadata in place of what it has. */
  Attributes replacing(Stat file) {
    Attributes change = Attributes.NONE;
    for (String label : file.labels().keySet()) {
      if (isHeader(label) || Set.of(ETAG, UPLOAD, CHECKSUM).contains(label)) {
        change = change.withLabel(label, "");
      }
    }
    return addTo(change);
  }

  private Attributes addTo(Attributes start) {
    Map<String, String> labels = new HashMap<>();
    etag.ifPresent(value -> labels.put(ETAG, value));
    uploadId.ifPresent(value -> labels.put(UPLOAD, value));
    checksum.ifPresent(value -> labels.put(CHECKSUM, value.algorithm() + ":" + value.text()));
    // An empty label does not exist, but an empty header does: hence the colon.
    headers.forEach((name, value) -> labels.put(headerLabel(name), ":" + value));
    Attributes attributes = start;
    for (Map.Entry<String, String> label : labels.entrySet()) {
      attributes = attributes.withLabel(label.getKey(), label.getValue());
    }
    return attributes;
  }

  /** Sync tools keep digests and times in user metadata, which an edit would turn into lies. */
  private static String headerLabel(String name) {
    boolean describesBytes = name.startsWith(USER_PREFIX) || name.equals("content-encoding");
    return (describesBytes ? CONTENT : "") + HEADER + name;
  }

  private static boolean isHeader(String label) {
    return label.startsWith(HEADER) || label.startsWith(CONTENT + HEADER);
  }
}
