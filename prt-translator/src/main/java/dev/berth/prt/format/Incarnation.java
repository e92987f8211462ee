package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Turns;
import dev.berth.prt.store.ObjectStore;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * One process's life as a writer, and the source of its object ids and inode numbers. Its number is
 * claimed in the store before the first write, so a process that only reads has none. If a cut
 * revokes the number, the process drops all that it has not committed and claims another.
 * Thread-safe.
 */
public final class Incarnation {
  /** An inode number is an incarnation's number followed by a counter of this many bits. */
  public static final int INODE_COUNTER_BITS = 36;

  private static final long MAX_NUMBER = Long.MAX_VALUE >>> INODE_COUNTER_BITS;
  private static final int MAX_SPREAD = 256;

  private final NumberedLog claims;
  private final NumberedLog endings;
  private final CutLog cuts;
  private final Scheduler scheduler;
  private final Turns turns = new Turns();
  private final AtomicLong objects = new AtomicLong();
  private final AtomicLong inodes = new AtomicLong();
  private volatile Once<Long> standing = newStanding();
  private volatile Supplier<CompletableFuture<Void>> onRevoked = Futures::done;
  private volatile boolean wanted;
  private volatile long forfeited = -1;

  // Written by one turn at a time.
  private volatile long claiming;
  private volatile long number;

  private volatile long epoch;

  public Incarnation(ObjectStore store, CutLog cuts, Scheduler scheduler) {
    this.claims = new NumberedLog(store, Keys.INCARNATIONS, Kind.INCARNATION);
    this.endings = new NumberedLog(store, Keys.ENDINGS, Kind.ENDING);
    this.cuts = cuts;
    this.scheduler = scheduler;
  }

  public CutLog cuts() {
    return cuts;
  }

  /** Says how to drop all uncommitted changes. No new number is claimed until that has ended. */
  public void onRevoked(Supplier<CompletableFuture<Void>> action) {
    onRevoked = action;
  }

  /**
   * Completes when this process may make changes: it has a number, and no cut holds it back. Ids
   * need it to have completed once.
   */
  public CompletableFuture<Long> claim() {
    wanted = true;
    return standing.get();
  }

  /** Holds changes back until the log of cuts has been read again, and shows none open. */
  public void reconsider() {
    if (wanted) {
      Once<Long> next = newStanding();
      standing = next;
      next.start();
    }
  }

  /** Like {@link #claim}, for one who has been told that an epoch is over. */
  public CompletableFuture<Long> passBeyond(long pastEpoch) {
    return claim()
        .thenCompose(
            unused -> {
              if (epoch <= pastEpoch) {
                reconsider();
              }
              return claim();
            });
  }

  /**
   * Gives the number up as if it had been revoked, and leaves it to the next cut to say so. That is
   * for a process that has abandoned a commit, which may yet arrive.
   */
  public void forfeit(long writer) {
    if (is(writer)) {
      forfeited = writer;
      reconsider();
    }
  }

  /** Returns the number that it has or is claiming, or zero. */
  public long candidate() {
    long candidate = claiming;
    return candidate == forfeited ? 0 : candidate;
  }

  public long number() {
    if (number == 0) {
      throw new IllegalStateException("no number is claimed");
    }
    return number;
  }

  /** Returns whether {@code writer} is this incarnation, and is not known to have been revoked. */
  public boolean is(long writer) {
    return writer != 0 && number == writer && candidate() == writer;
  }

  /**
   * Asks the store whether a writer's number is still good. If so, no cut before this call ended
   * it.
   */
  public CompletableFuture<Boolean> confirm(long writer) {
    return cuts.latest()
        .thenApply(
            mark -> {
              boolean over = mark.roll().isOver(writer);
              if (over && is(writer)) {
                reconsider();
              }
              return !over;
            });
  }

  /** Returns the number of the last cut that it has come through, or zero before its claim. */
  public long epoch() {
    return epoch;
  }

  public ObjectId nextObjectId() {
    return new ObjectId(number(), objects.incrementAndGet());
  }

  /** Returns a counter that is below that of no id still to come. */
  public long nextCounter() {
    return objects.get() + 1;
  }

  public long nextInodeNumber() {
    long counter = inodes.incrementAndGet();
    if (counter >>> INODE_COUNTER_BITS != 0) {
      throw new BerthException(
          Errno.ENOSPC, "this process has used all its inode numbers; restart it");
    }
    return number() << INODE_COUNTER_BITS | counter;
  }

  /**
   * Records that all its commits have ended, so that no cut need wait for it or guard against it.
   */
  public CompletableFuture<Void> end() {
    return !is(number)
        ? Futures.done()
        : endings.append(number, Kind.ENDING.encoder()).thenAccept(written -> {});
  }

  private Once<Long> newStanding() {
    return new Once<>(() -> turns.take(this::establish));
  }

  /** The log is read after the claim, so a cut either finds the claim or is found open. */
  private CompletableFuture<Long> establish() {
    return (claiming == 0 ? claimAfterNewest(1) : Futures.done())
        .thenCompose(unused -> cuts.closed())
        .thenCompose(
            mark -> {
              if (claiming == forfeited || mark.roll().isOver(claiming)) {
                boolean used = claiming == number;
                claiming = 0;
                return (used ? Futures.ended(onRevoked.get()) : Futures.done())
                    .thenCompose(unused -> establish());
              }
              number = claiming;

              epoch = mark.number();
              return completedFuture(number);
            });
  }

  /** Numbers need only be unique, so processes that start together spread out after a clash. */
  private CompletableFuture<Void> claimAfterNewest(int spread) {
    return claims
        .newest()
        .thenCompose(
            newest -> {
              long floor = Math.max(newest, cuts.known().roll().horizon());
              long next = floor + 1 + scheduler.random().nextInt(spread);
              if (next > MAX_NUMBER) {
                throw new BerthException(
                    Errno.ENOSPC, "the volume has used all its writer numbers");
              }
              Encoder record =
                  Kind.INCARNATION
                      .encoder()
                      .u64(scheduler.random().nextLong())
                      .time(scheduler.now());
              claiming = next;
              return claims.append(next, record);
            })
        .whenComplete((won, failure) -> claiming = failure == null && won ? claiming : 0)
        .thenCompose(
            won -> won ? Futures.done() : claimAfterNewest(Math.min(MAX_SPREAD, 4 * spread)));
  }
}
