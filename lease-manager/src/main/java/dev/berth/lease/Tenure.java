package dev.berth.lease;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One process's time as a volume's manager. Thread-safe.
 *
 * <p>It lasts for one period from the start of the last read that found the log's next number free.
 * A holder that is cut off from the store therefore stops before a challenger can take over, and
 * goes on if the store comes back and nobody has. While idle it only reads.
 */
public final class Tenure {
  private static final int POLLS_PER_PERIOD = 4;

  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Notice claim;
  private final long periodNanos;
  private final Optional<Bytes> inheritance;

  // Guarded by this.
  private long next;
  private long validUntilNanos;
  private CompletableFuture<Long> poll = completedFuture(0L);
  private Scheduler.@Nullable Timer timer;
  private @Nullable BerthException ended;

  Tenure(NumberedLog log, Scheduler scheduler, Notice claim, Optional<Bytes> inheritance) {
    this.log = log;
    this.scheduler = scheduler;
    this.claim = claim;
    this.periodNanos = claim.period().toNanos();
    this.inheritance = inheritance;
  }

  Duration period() {
    return claim.period();
  }

  /** Returns what the manager before left, if it ended cleanly. */
  Optional<Bytes> inheritance() {
    return inheritance;
  }

  synchronized Tenure start(long free, long confirmedAtNanos) {
    extend(free, confirmedAtNanos);
    pollLater();
    return this;
  }

  private synchronized void pollLater() {
    if (ended == null) {
      timer =
          scheduler.schedule(
              Duration.ofNanos(periodNanos / POLLS_PER_PERIOD),
              () -> Futures.whenEnded(poll(), this::pollLater));
    }
  }

  /**
   * Returns the time on the monotonic clock until which nobody else can be manager. It asks the
   * store if that time has passed, and fails with EBUSY if somebody else has taken over.
   */
  public CompletableFuture<Long> confirm() {
    synchronized (this) {
      if (ended == null && validUntilNanos - scheduler.nanoTime() > 0) {
        return completedFuture(validUntilNanos);
      }
    }
    return poll().thenCompose(unused -> confirm());
  }

  /** Ends the tenure, so that the next process need not wait. */
  CompletableFuture<Void> release(Bytes bequest) {
    CompletableFuture<Long> last;
    synchronized (this) {
      if (ended != null) {
        return Futures.done();
      }
      end(ended());
      last = poll;
    }
    return last.handle((unused, failure) -> next())
        .thenCompose(number -> releaseAt(number, claim.release(bequest)));
  }

  private CompletableFuture<Void> releaseAt(long number, Notice release) {
    return log.append(number, release.encode())
        .thenCompose(
            won ->
                won
                    ? Futures.done()
                    : log.read(number)
                        .thenCompose(
                            found ->
                                found.map(Notice::read).filter(this::isOwn).isPresent()
                                    ? releaseAt(number + 1, release)
                                    : Futures.done()));
  }

  private CompletableFuture<Long> poll() {
    CompletableFuture<Long> started = new CompletableFuture<>();
    synchronized (this) {
      if (ended != null) {
        return failedFuture(ended);
      }
      if (!poll.isDone()) {
        return poll;
      }
      poll = started;
    }
    Futures.pipe(look(next()), started);
    return started;
  }

  private CompletableFuture<Long> look(long number) {
    long startNanos = scheduler.nanoTime();
    return log.read(number)
        .thenCompose(
            found -> {
              if (found.isEmpty()) {
                return completedFuture(extend(number, startNanos));
              }
              Notice notice = Notice.read(found.get());
              if (!isOwn(notice)) {
                throw end(ended());
              }
              return notice.type() == Notice.Type.CHALLENGE
                  ? log.append(number + 1, claim.encode()).thenCompose(won -> look(number + 1))
                  : look(number + 1);
            });
  }

  private boolean isOwn(Notice notice) {
    return notice.holder().node() == claim.holder().node();
  }

  private synchronized long next() {
    return next;
  }

  private synchronized long extend(long free, long startNanos) {
    next = free;
    validUntilNanos = startNanos + periodNanos;
    return validUntilNanos;
  }

  private synchronized BerthException end(BerthException reason) {
    ended = reason;
    if (timer != null) {
      timer.cancel();
    }
    return reason;
  }

  static BerthException ended() {
    return new BerthException(Errno.EBUSY, "this node no longer manages the volume's leases");
  }
}
