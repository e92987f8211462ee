package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/** Reads one journal backwards from its newest segment to its checkpoint. Used once. */
final class Replayer {
  private final DirectoryId directory;
  private final NumberedLog log;
  private final Decisions decisions;
  private final long newest;

  Replayer(DirectoryId directory, NumberedLog log, Decisions decisions, long newest) {
    this.directory = directory;
    this.log = log;
    this.decisions = decisions;
    this.newest = newest;
  }

  /** Only the newest segment can be in doubt: each later one records the fate of the one before. */
  CompletableFuture<Replay> replay() {
    return read(newest)
        .thenCompose(
            tail ->
                tail.decision()
                    .map(decisions::settle)
                    .orElse(completedFuture(true))
                    .thenCompose(
                        counts -> back(new TreeMap<>(Map.of(newest, tail)), counts, counts)));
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
      if (!segment.author().fence()) {
        trimmable.add(entry.getKey());
      }
    }
    Journal.Tail tail =
        new Journal.Tail(newest, segments.lastEntry().getValue().author().writer(), !tailCounts);
    return new Replay(
        new Journal(directory, log, tail, segments.firstKey(), trimmable), checkpoint, changes);
  }

  private CompletableFuture<Segment> read(long sequence) {
    return log.read(sequence)
        .thenApply(
            found -> Segment.read(found.orElseThrow(() -> Damage.missing(log.key(sequence)))));
  }
}
