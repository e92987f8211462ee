package dev.berth.journal;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The writing end of one directory's journal. One append is under way at a time.
 *
 * <p>An append is a put-if-absent of the next number, so of two writers only one wins. Trimming
 * frees numbers, though, and a stalled writer must not win a freed one. Two rules prevent it,
 * without clocks:
 *
 * <ul>
 *   <li>A segment that follows another writer's is a <i>fence</i>, and is never trimmed. It is the
 *       number that the deposed writer would try next.
 *   <li>Whoever writes a fence then {@linkplain FenceCheck checks} that it is the newest segment,
 *       because the writer before may have gone on and trimmed that number. Number 1 is always a
 *       fence, so it needs that check only if the collector may have been at work.
 * </ul>
 *
 * <p>Trimming stays within an epoch, so a cut always finds the segments before it.
 */
public final class Journal {
  /**
   * How a journal ends.
   *
   * @param sequence the newest segment's number, or zero
   * @param writer who wrote it
   * @param aborted whether it does not count
   */
  record Tail(long sequence, long writer, boolean aborted, Segment.Era era) {
    static final Tail EMPTY = new Tail(0, 0, false, new Segment.Era(0, 0));
  }

  private final DirectoryId directory;
  private final NumberedLog log;

  /** The last cut that was known of when it was opened. */
  final long openedAfterCut;

  // Guarded by this.
  private final Deque<Long> trimmable;
  private Tail tail;
  private long replayFrom;

  /** Where a journal is, and the last cut known of before it was read. */
  record Origin(DirectoryId directory, NumberedLog log, long cut) {}

  Journal(Origin origin, Tail tail, long replayFrom, List<Long> trimmable) {
    this.directory = origin.directory();
    this.log = origin.log();
    this.openedAfterCut = origin.cut();
    this.tail = tail;
    this.replayFrom = replayFrom;
    this.trimmable = new ArrayDeque<>(trimmable);
  }

  public DirectoryId directory() {
    return directory;
  }

  NumberedLog log() {
    return log;
  }

  /** Returns the number of the newest segment, or zero. */
  public synchronized long sequence() {
    return tail.sequence();
  }

  /** Returns the number of the first segment that a replay would read. */
  public synchronized long replayFrom() {
    return replayFrom;
  }

  /** Returns who wrote the newest segment, or zero. */
  public synchronized long lastWriter() {
    return tail.writer();
  }

  /** Returns how many segments a replay would read. */
  public synchronized long length() {
    return tail.sequence() + 1 - replayFrom;
  }

  /** Makes the segment that comes next. */
  synchronized Segment next(
      Batch batch, Optional<ObjectId> decision, Incarnation writer, long nonce) {
    long epoch = writer.epoch();
    return new Segment(
        new Segment.Author(writer.number(), nonce, tail.writer(), tail.aborted()),
        epoch > tail.era().epoch() ? new Segment.Era(epoch, tail.sequence()) : tail.era(),
        batch.checkpoint().map(base -> base.throughSequence() + 1).orElse(replayFrom),
        decision,
        batch);
  }

  /** Stores the next segment. After a failure it may be called again with the same one. */
  CompletableFuture<Void> store(Segment segment) {
    return log.append(sequence() + 1, segment.encode())
        .thenAccept(
            won -> {
              if (!won) {
                throw new FencedException(directory);
              }
            });
  }

  /** Moves past a segment that is stored and counts, and deletes what it makes needless. */
  CompletableFuture<Void> advance(Segment segment) {
    List<Long> needless = new ArrayList<>();
    synchronized (this) {
      if (!segment.era().equals(tail.era())) {
        trimmable.clear();
      }
      tail = new Tail(tail.sequence() + 1, segment.author().writer(), false, segment.era());
      replayFrom = segment.replayFrom();
      if (!segment.author().fence()) {
        trimmable.addLast(tail.sequence());
      }
      while (!trimmable.isEmpty() && trimmable.getFirst() < replayFrom) {
        needless.add(trimmable.removeFirst());
      }
    }
    return log.delete(needless);
  }
}
