package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.LongStream;

/** Reads one journal backwards from some segment to its checkpoint. Used once. */
final class Replayer {
  private final Journal.Origin origin;
  private final Function<ObjectId, CompletableFuture<Boolean>> decisions;

  /** Makes a replayer that learns from {@code decisions} whether a commit in doubt counts. */
  Replayer(Journal.Origin origin, Function<ObjectId, CompletableFuture<Boolean>> decisions) {
    this.origin = origin;
    this.decisions = decisions;
  }

  /**
   * Replays as far as the last segment, at or before some number, that is older than an epoch. Only
   * that one can be in doubt: each segment records the fate of the one before.
   */
  CompletableFuture<Replay> replay(Tails.End end, long beforeEpoch) {
    long newest = end.sequence();
    if (newest == 0) {
      return completedFuture(blank(origin));
    }
    return end.early()
        .map(CompletableFuture::completedFuture)
        .orElseGet(() -> read(newest))
        .thenCompose(
            tail ->
                tail.era().epoch() >= beforeEpoch
                    ? replay(new Tails.End(tail.era().after(), Optional.empty()), beforeEpoch)
                    : tail.decision()
                        .map(decisions)
                        .orElse(completedFuture(true))
                        .thenCompose(
                            counts -> back(new TreeMap<>(Map.of(newest, tail)), counts, counts)));
  }

  static Replay blank(Journal.Origin origin) {
    Journal journal = new Journal(origin, Journal.Tail.EMPTY, 1, List.of());
    return new Replay(journal, Optional.empty(), List.of(), Optional.empty());
  }

  /** Steps back to the newest segment that counts, since only its word on the checkpoint holds. */
  private CompletableFuture<Replay> back(
      NavigableMap<Long, Segment> found, boolean oldestCounts, boolean tailCounts) {
    long oldest = found.firstKey();
    Segment segment = found.firstEntry().getValue();
    if (!oldestCounts && oldest > 1) {
      return read(oldest - 1)
          .thenCompose(
              before -> {
                found.put(oldest - 1, before);
                return back(found, !segment.author().afterAbort(), tailCounts);
              });
    }
    long from = oldestCounts ? segment.replayFrom() : 1;
    return Futures.collect(LongStream.range(from, oldest).mapToObj(this::read).toList())
        .thenApply(
            earlier -> {
              for (int i = 0; i < earlier.size(); i++) {
                found.put(from + i, earlier.get(i));
              }
              return assemble(found, tailCounts);
            });
  }

  private Replay assemble(NavigableMap<Long, Segment> segments, boolean tailCounts) {
    Segment last = segments.lastEntry().getValue();
    Optional<Bytes> checkpoint = Optional.empty();
    List<Bytes> changes = new ArrayList<>();
    List<Long> trimmable = new ArrayList<>();
    for (Map.Entry<Long, Segment> entry : segments.entrySet()) {
      Segment segment = entry.getValue();
      Segment next = segments.get(entry.getKey() + 1);
      if (next == null ? tailCounts : !next.author().afterAbort()) {
        changes.add(segment.batch().changes());
        if (segment.batch().checkpoint().isPresent()) {
          checkpoint = segment.batch().checkpoint().map(Batch.Checkpoint::state);
        }
      }
      if (!segment.author().fence() && segment.era().equals(last.era())) {
        trimmable.add(entry.getKey());
      }
    }
    Journal.Tail tail =
        new Journal.Tail(segments.lastKey(), last.author().writer(), !tailCounts, last.era());
    return new Replay(
        new Journal(origin, tail, segments.firstKey(), trimmable),
        checkpoint,
        changes,
        last.decision());
  }

  private CompletableFuture<Segment> read(long sequence) {
    NumberedLog log = origin.log();
    return log.read(sequence)
        .thenApply(
            found -> Segment.read(found.orElseThrow(() -> Damage.missing(log.key(sequence)))));
  }
}
