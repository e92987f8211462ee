package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.client.FileLock;
import dev.berth.client.inode.LockSet;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Turns;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * This node's locks on one file. The truth is a row in a lock table; this is a copy, good for the
 * term in which it was last compared. Thread-safe; no method waits, and they take turns.
 */
final class FileLocks {
  private static final long NO_TERM = -1;

  private final Node node;
  private final long inodeNumber;

  // Written only by the action whose turn it is.
  private volatile LockSet held = LockSet.EMPTY;
  private final Deque<FileLock> unlocks = new ArrayDeque<>();
  private volatile long term = NO_TERM;
  private volatile boolean inDoubt;
  private volatile long losses;

  private final Turns turns = new Turns();

  FileLocks(Node node, long inodeNumber) {
    this.node = node;
    this.inodeNumber = inodeNumber;
  }

  /** Returns whether the lock table is sure to have nothing of this node's for the file. */
  boolean isIdle() {
    return turns.isIdle() && held.isEmpty() && !inDoubt;
  }

  /** Returns how often locks have turned out to be broken. */
  long losses() {
    return losses;
  }

  /** Completes when the locks are sure to be in force, or have been counted as lost. */
  CompletableFuture<?> confirm() {
    return held.isEmpty() && !inDoubt ? Futures.done() : turns.take(this::reclaim);
  }

  CompletableFuture<Optional<FileLock>> set(FileLock wanted) {
    return turns.take(
        () -> {
          if (held.with(wanted).equals(held) && !inDoubt && unlocks.isEmpty()) {
            return completedFuture(Optional.empty());
          }
          if (wanted.mode() != FileLock.Mode.NONE) {
            return reclaim().thenCompose(unused -> request(wanted));
          }
          unlocks.addLast(wanted);
          return sendUnlocks().thenApply(unused -> Optional.empty());
        });
  }

  /**
   * Nobody repeats an unlock that fails as its owner exits, so that is done here, before all else.
   */
  private CompletableFuture<Void> sendUnlocks() {
    FileLock next = unlocks.peekFirst();
    if (next == null) {
      return Futures.done();
    }
    return node.requests
        .send(new Request.SetLock(inodeNumber, next, term))
        .whenComplete(
            (done, failure) -> {
              if (failure == null) {
                held = held.with(unlocks.removeFirst());
              } else if (Failures.is(failure, Errno.ENOLCK)) {
                unlocks.removeFirst();
              } else if (!Failures.is(failure, Errno.EBADF)) {
                node.scheduler.schedule(node.host.timing.leasePeriod(), this::retryUnlocks);
              }
            })
        .thenCompose(done -> sendUnlocks());
  }

  private void retryUnlocks() {
    var unused = turns.take(this::sendUnlocks);
  }

  /** Returns what is in the way of a lock, after breaking any that a dead node has left there. */
  CompletableFuture<Optional<FileLock>> test(FileLock wanted) {
    return node.requests
        .send(new Request.TestLock(inodeNumber, wanted))
        .thenCompose(
            tested ->
                tested
                    .obstacle()
                    .map(obstacle -> challenge(obstacle, wanted))
                    .orElse(completedFuture(Optional.empty())));
  }

  /** Frees all the locks, if {@code due} still holds when their turn comes. */
  CompletableFuture<Void> freeAll(BooleanSupplier due) {
    return turns.take(
        () -> (held.isEmpty() && !inDoubt) || !due.getAsBoolean() ? Futures.done() : free());
  }

  private CompletableFuture<Optional<FileLock>> challenge(
      Reply.Tested.Obstacle obstacle, FileLock wanted) {
    return node.coroner
        .isDead(obstacle.holder())
        .thenCompose(
            dead ->
                dead
                    ? node.requests
                        .send(
                            new Request.FreeLocks(
                                inodeNumber, obstacle.holder().node(), obstacle.term()))
                        .thenCompose(done -> test(wanted))
                    : completedFuture(Optional.of(obstacle.lock())));
  }

  private CompletableFuture<Optional<FileLock>> request(FileLock wanted) {
    return node.requests
        .send(new Request.SetLock(inodeNumber, wanted, term))
        .thenApply(
            done -> {
              held = held.with(wanted);
              return Optional.<FileLock>empty();
            })
        .exceptionallyCompose(
            failure -> {
              if (!Failures.is(failure, Errno.EBUSY)) {
                inDoubt |= !Failures.is(failure, Errno.ENOLCK);
                return failedFuture(failure);
              }
              return test(wanted)
                  .thenCompose(
                      obstacle ->
                          obstacle.isPresent() ? completedFuture(obstacle) : request(wanted));
            });
  }

  /** Compares the copy with the row, if another node may have taken this one for dead since. */
  private CompletableFuture<Void> reclaim() {
    return sendUnlocks()
        .thenCompose(unused -> node.leader.term())
        .thenCompose(
            now -> {
              CompletableFuture<Void> compared =
                  inDoubt || (now != term && !held.isEmpty()) ? compare(now) : Futures.done();
              return compared.thenRun(() -> term = now);
            });
  }

  private CompletableFuture<Void> compare(long now) {
    return node.requests
        .send(new Request.ReclaimLocks(inodeNumber, held, now))
        .thenRun(() -> inDoubt = false)
        .exceptionallyCompose(
            failure -> {
              if (!Failures.is(failure, Errno.ECANCELED)) {
                return failedFuture(failure);
              }
              losses = held.isEmpty() ? losses : losses + 1;
              return free();
            });
  }

  private CompletableFuture<Void> free() {
    inDoubt = true;
    unlocks.clear();
    held = LockSet.EMPTY;
    return node.requests
        .send(new Request.FreeLocks(inodeNumber, node.peers.self().node(), Long.MAX_VALUE))
        .thenRun(() -> inDoubt = false);
  }
}
