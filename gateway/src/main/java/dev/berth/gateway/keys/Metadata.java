package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Stat;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;

/**
 * What S3 keeps about an object besides its bytes. It is stored as labels, and whatever describes
 * the bytes is dropped by the file system when they change.
 *
 * @param etag the MD5 in hex, or the {@code hex-N} of a multipart upload; nothing if unknown
 * @param headers standard headers and user metadata, by their names in lower case
 * @param notes anything else, such as tags or an ACL. One whose name starts with {@link
 *     Attributes#CONTENT_LABEL} describes the bytes.
 */
public record Metadata(
    Optional<String> etag,
    Optional<Checksum> checksum,
    Map<String, String> headers,
    Map<String, String> notes) {

  public static final Metadata NONE =
      new Metadata(Optional.empty(), Optional.empty(), Map.of(), Map.of());

  /** What the names of user metadata start with. */
  public static final String USER_PREFIX = "x-amz-meta-";

  private static final String CONTENT = Attributes.CONTENT_LABEL;
  private static final String ETAG = CONTENT + "etag";
  private static final String NOTE = "s3.";
  private static final String CHECKSUM = CONTENT + "checksum";
  private static final String HEADER = "header.";

  public Metadata {
    headers = Map.copyOf(headers);
    notes = Map.copyOf(notes);
  }

  public Metadata(Optional<String> etag, Optional<Checksum> checksum, Map<String, String> headers) {
    this(etag, checksum, headers, Map.of());
  }

  public static Metadata of(Stat file) {
    Map<String, String> labels = file.labels();
    Map<String, String> headers = new HashMap<>();
    Map<String, String> notes = new HashMap<>();
    labels.forEach(
        (label, value) -> {
          if (isHeader(label)) {
            headers.put(
                label.substring(label.indexOf(HEADER) + HEADER.length()), value.substring(1));
          } else if (label.startsWith(NOTE) || label.startsWith(CONTENT + NOTE)) {
            notes.put(withoutFirst(NOTE, label), value);
          }
        });
    Optional<Checksum> checksum =
        Optional.ofNullable(labels.get(CHECKSUM))
            .map(value -> value.split(":", 2))
            .flatMap(
                halves ->
                    Algorithm.named(halves[0]).flatMap(kind -> Checksum.parse(kind, halves[1])));
    return new Metadata(Optional.ofNullable(labels.get(ETAG)), checksum, headers, notes);
  }

  /**
   * Returns a file's ETag. Where no MD5 is known it has the form of a multipart upload's, which
   * clients do not compare with the bytes.
   */
  public static String etagOf(Stat file) {
    String known = file.labels().get(ETAG);

    if (known != null) {
      return known;
    }
    // A file that becomes an older version gets another inode number, but keeps these.
    String state = file.created() + " " + file.contentVersion() + " " + file.size();
    return HexFormat.of().formatHex(Algorithm.MD5.hash(Bytes.utf8(state).toArray()).toArray())
        + "-1";
  }

  /** Returns this with one more note, or without it if the value is empty. */
  public Metadata withNote(String name, String value) {
    Map<String, String> more = new HashMap<>(notes);
    more.compute(name, (same, old) -> value.isEmpty() ? null : value);
    return new Metadata(etag, checksum, headers, more);
  }

  public Optional<String> note(String name) {
    return Optional.ofNullable(notes.get(name));
  }

  /** Returns this for bytes that have these digests. */
  public Metadata withDigests(String etag, Optional<Checksum> checksum) {
    return new Metadata(Optional.of(etag), checksum, headers, notes);
  }

  /** Returns the attributes that give a new file this metadata. */
  public Attributes toAttributes() {
    Map<String, String> labels = new HashMap<>();
    etag.ifPresent(value -> labels.put(ETAG, value));
    notes.forEach((name, value) -> labels.put(noteLabel(name), value));
    checksum.ifPresent(value -> labels.put(CHECKSUM, value.algorithm() + ":" + value.text()));
    // An empty label does not exist, but an empty header does: hence the colon.
    headers.forEach((name, value) -> labels.put(headerLabel(name), ":" + value));
    Attributes attributes = Attributes.NONE;
    for (Map.Entry<String, String> label : labels.entrySet()) {
      attributes = attributes.withLabel(label.getKey(), label.getValue());
    }
    return attributes;
  }

  static String noteLabel(String name) {
    return name.startsWith(CONTENT)
        ? CONTENT + NOTE + name.substring(CONTENT.length())
        : NOTE + name;
  }

  /** Sync tools keep digests and times in user metadata, which an edit would turn into lies. */
  private static String headerLabel(String name) {
    boolean describesBytes = name.startsWith(USER_PREFIX) || name.equals("content-encoding");
    return (describesBytes ? CONTENT : "") + HEADER + name;
  }

  private static String withoutFirst(String part, String label) {
    int at = label.indexOf(part);
    return label.substring(0, at) + label.substring(at + part.length());
  }

  private static boolean isHeader(String label) {
    return label.startsWith(HEADER) || label.startsWith(CONTENT + HEADER);
  }
}
