package dev.berth.gateway.uploads;

import dev.berth.client.Attributes;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ByteRange;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Where the parts of a completed upload lie in its object. */
public final class Layout {
  /** One part. They are numbered from 1 without gaps, whatever numbers they were sent with. */
  public record Span(int number, ByteRange range, Optional<Checksum> checksum) {}

  private static final String SIZES = Attributes.CONTENT_LABEL + "part-sizes";
  private static final String CHECKSUMS = Attributes.CONTENT_LABEL + "part-checksums";

  /** With the sizes of 10,000 unequal parts, this still fits in a file's labels. */
  private static final int MAX_CHECKSUM_CHARS = 96 << 10;

  private Layout() {}

  /** Returns an object's parts; none unless it is as an upload left it. */
  public static List<Span> of(StoredObject object) {
    List<String> checksums = object.note(CHECKSUMS).map(Layout::words).orElse(List.of());
    Optional<Algorithm> algorithm = object.metadata().checksum().map(Checksum::algorithm);
    List<Span> spans = new ArrayList<>();
    long offset = 0;
    for (String run : object.note(SIZES).map(Layout::words).orElse(List.of())) {
      String[] halves = run.split("x", 2);
      long size = Long.parseLong(halves[0]);
      for (int left = halves.length == 1 ? 1 : Integer.parseInt(halves[1]); left > 0; left--) {
        int index = spans.size();
        Optional<Checksum> checksum =
            algorithm
                .filter(any -> index < checksums.size())
                .flatMap(kind -> Checksum.parse(kind, checksums.get(index)));
        spans.add(new Span(index + 1, new ByteRange(offset, size), checksum));
        offset += size;
      }
    }
    return spans;
  }

  /** Notes the parts' sizes, as runs of {@code SIZExCOUNT}, and their checksums if they fit. */
  static Metadata addTo(Metadata metadata, List<Part> parts) {
    List<String> runs = new ArrayList<>();
    int start = 0;
    for (int end = 1; end <= parts.size(); end++) {
      long size = parts.get(start).stat().size();
      if (end == parts.size() || parts.get(end).stat().size() != size) {
        runs.add(size + (end - start == 1 ? "" : "x" + (end - start)));
        start = end;
      }
    }
    String checksums =
        parts.stream()
            .flatMap(part -> part.checksum().stream())
            .map(Checksum::text)
            .collect(Collectors.joining(" "));
    boolean keepsChecksums =
        metadata.checksum().isPresent() && checksums.length() <= MAX_CHECKSUM_CHARS;
    return metadata
        .withNote(SIZES, String.join(" ", runs))
        .withNote(CHECKSUMS, keepsChecksums ? checksums : "");
  }

  private static List<String> words(String text) {
    return List.of(text.split(" ", -1));
  }
}
