package dev.berth.journal;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Kind;
import dev.berth.prt.runtime.Lru;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The newest segments of journals that have not been opened yet. Thread-safe.
 *
 * <p>The decision of a commit to many journals carries copies of its segments, so a walk needs a
 * request for each such commit and not for each directory. A number that is its journal's highest
 * has never been trimmed, so a copy under that number is true until the collector has been at work.
 */
final class Copies {
  /** A decision for fewer journals carries none. */
  private static final int MIN_SEGMENTS = 8;

  static final int MAX_SEGMENT_BYTES = 32 << 10;
  private static final int MAX_CARRIED_BYTES = 1 << 20;
  private static final int KEPT_BYTES = 8 << 20;
  private static final int OVERHEAD_BYTES = 160;

  /** One segment as it is encoded, and its place. */
  record Copy(DirectoryId directory, long sequence, Bytes segment) {
    static Copy read(Decoder in) {
      return new Copy(DirectoryId.read(in), in.number(), in.bytes());
    }

    void write(Encoder out) {
      directory.write(out);
      out.number(sequence).bytes(segment);
    }

    Segment open() {
      return Segment.read(Kind.SEGMENT.decoder(segment.toArray(), directory.toString()));
    }
  }

  // Guarded by this. There is no room until someone has shown a use for copies, by passing a cut.
  private Lru<DirectoryId, Copy> newest = new Lru<>(0);
  private long cut = -1;

  /** Returns what the decision on these next segments should carry. */
  static List<Copy> of(Map<Journal, Segment> segments) {
    List<Copy> copies = new ArrayList<>();
    int room = segments.size() < MIN_SEGMENTS ? 0 : MAX_CARRIED_BYTES;
    for (Map.Entry<Journal, Segment> each : segments.entrySet()) {
      if (each.getValue().batch().changes().length() < Math.min(room, MAX_SEGMENT_BYTES)) {
        Journal journal = each.getKey();
        Bytes encoded = each.getValue().encode().toBytes();
        copies.add(new Copy(journal.directory(), journal.sequence() + 1, encoded));
        room -= encoded.length();
      }
    }
    return copies;
  }

  synchronized void keep(Copy copy) {
    Copy known = newest.peek(copy.directory());
    if (known == null || known.sequence() < copy.sequence()) {
      newest.put(copy.directory(), copy, copy.segment().length() + OVERHEAD_BYTES);
    }
  }

  synchronized boolean has(DirectoryId directory, long sequence) {
    Copy copy = newest.peek(directory);
    return copy != null && copy.sequence() == sequence;
  }

  /** Forgets all if a cut has come since the last call. */
  synchronized void passCut(long number) {
    if (number > cut) {
      cut = number;
      newest = new Lru<>(KEPT_BYTES);
    }
  }

  /** Gives a copy out, once. */
  synchronized Optional<Segment> take(DirectoryId directory, long sequence) {
    return Optional.ofNullable(newest.remove(directory))
        .filter(copy -> copy.sequence() == sequence)
        .map(Copy::open);
  }
}
