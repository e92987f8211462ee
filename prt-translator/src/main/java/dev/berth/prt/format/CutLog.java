package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.runtime.Fresh;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * The log that divides a volume's history into epochs. An odd record opens a cut, and the next
 * closes it and begins the epoch of its own number. Anyone who tires of waiting may write that one,
 * with the roll unchanged, and then the cut has failed. Thread-safe.
 */
public final class CutLog {
  private static final int POLLS_PER_PERIOD = 5;
  private static final int PERIODS_OF_PATIENCE = 2;

  /** One record. An opening repeats the roll before it. */
  public record Mark(long number, Roll roll) {
    public boolean isOpen() {
      return number % 2 == 1;
    }

    public Mark next(Roll nextRoll) {
      return new Mark(number + 1, nextRoll);
    }
  }

  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Duration period;
  private final Fresh<Mark> latest = new Fresh<>(this::fetch);
  private volatile Mark known = new Mark(0, Roll.EMPTY);

  /** Guarded by this. It completes when more is known. */
  private CompletableFuture<Void> news = new CompletableFuture<>();

  public CutLog(ObjectStore store, Scheduler scheduler, Duration period) {
    this.log = new NumberedLog(store, Keys.CUTS, Kind.CUT);
    this.scheduler = scheduler;
    this.period = period;
  }

  public Mark known() {
    return known;
  }

  /** Asks the store. While nothing has changed, that is one GET. */
  public CompletableFuture<Mark> latest() {
    return latest.get();
  }

  /** Asks the store, waits if a cut is open, and returns the record that began the epoch. */
  public CompletableFuture<Mark> closed() {
    return latest()
        .thenCompose(
            mark ->
                mark.isOpen()
                    ? awaitClose(mark, POLLS_PER_PERIOD * PERIODS_OF_PATIENCE)
                    : completedFuture(mark));
  }

  /** Returns whether this call wrote the record. */
  public CompletableFuture<Boolean> append(Mark mark) {
    Encoder record = Kind.CUT.encoder().u64(scheduler.random().nextLong());
    mark.roll().write(record);
    return log.append(mark.number(), record)
        .thenCompose(
            won -> {
              if (won) {
                saw(mark);
              }
              return won ? completedFuture(true) : latest().thenApply(other -> false);
            });
  }

  /** Takes another node's word for a record. */
  public void saw(Mark mark) {
    CompletableFuture<Void> waiting;
    synchronized (this) {
      if (mark.number() <= known.number()) {
        return;
      }
      known = mark;
      waiting = news;
      news = new CompletableFuture<>();
    }
    waiting.complete(null);
  }

  private CompletableFuture<Mark> awaitClose(Mark open, int pollsLeft) {
    CompletableFuture<Void> changed;
    synchronized (this) {
      if (known.number() > open.number()) {
        return completedFuture(known.isOpen() ? new Mark(known.number() - 1, known.roll()) : known);
      }
      changed = news;
    }
    CompletableFuture<?> step =
        pollsLeft <= 0
            ? append(open.next(open.roll()))
            : CompletableFuture.anyOf(changed, scheduler.sleep(period.dividedBy(POLLS_PER_PERIOD)))
                .thenCompose(unused -> changed.isDone() ? completedFuture(known) : latest());
    return step.thenCompose(unused -> awaitClose(open, pollsLeft - 1));
  }

  private CompletableFuture<Mark> fetch() {
    long next = known.number() + 1;
    return log.read(next)
        .thenCompose(
            found -> found.isEmpty() ? Futures.done() : log.newest().thenCompose(this::learn))
        .thenApply(unused -> known);
  }

  private CompletableFuture<Void> learn(long number) {
    return log.read(number)
        .thenAccept(
            found -> {
              Decoder in = found.orElseThrow(() -> Damage.missing(log.key(number)));
              in.u64();
              saw(new Mark(number, Roll.read(in)));
            });
  }
}
