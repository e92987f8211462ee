package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.cluster.Router;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Span;
import dev.berth.client.leader.Outcome;
import dev.berth.client.leader.PartitionMap;
import dev.berth.client.leader.Realm;
import dev.berth.client.leader.Timing;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Sends requests, and remembers where their answers say that inodes are. Thread-safe. */
final class Requests {
  private static final int REMEMBERED_PLACES = 1 << 16;

  /** No way to a partition is so long, unless some leader's copy is stale. */
  private static final int STEPS_WITHOUT_PAUSE = 4 * Span.MAX_DEPTH;

  private final Router router;
  private final PartitionMap partitions;
  private final Scheduler scheduler;
  private final Timing timing;
  private final LongSupplier losses;
  private final boolean readOnly;
  private final Lock turnstile = new ReentrantLock();

  // Guarded by this: where inodes that have left their homes were last seen.
  private Lru<Long, DirectoryId> places = new Lru<>(REMEMBERED_PLACES);
  private long lossesSeen;

  Requests(Router router, Realm realm, LongSupplier losses, boolean readOnly) {
    this.partitions = realm.partitions();
    this.scheduler = realm.services().strand().scheduler();
    this.timing = realm.timing();
    this.readOnly = readOnly;
    this.router = router;
    this.losses = losses;
  }

  /**
   * Starts requests on a caller's thread, and waits for the result.
   *
   * <p>Callers start theirs one at a time. A request that finds the strand busy is run by another
   * thread, which must then wake its caller, and that costs more than most requests do. The lock is
   * held over the strand's tasks, which is safe because those never wait.
   */
  <R> R await(Supplier<CompletableFuture<R>> start) {
    CompletableFuture<R> coming;
    turnstile.lock();
    try {
      coming = start.get();
    } finally {
      turnstile.unlock();
    }
    return scheduler.await(coming);
  }

  /** Sends a request of the node's own, on whose durability nothing depends. */
  <R extends Reply> CompletableFuture<R> send(Request<R> request) {
    return send(Asker.ROOT, request, outcome -> {});
  }

  <R extends Reply> CompletableFuture<R> send(
      Asker asker, Request<R> request, Consumer<Outcome> onOutcome) {
    return send(asker, partitions.route(request), request, onOutcome);
  }

  /** Sends a request, notes what its answer reveals, and turns a refusal into a failure. */
  <R extends Reply> CompletableFuture<R> send(
      Asker asker, DirectoryId directory, Request<R> request, Consumer<Outcome> onOutcome) {
    if (readOnly && !(request instanceof Request.Read)) {
      return failedFuture(Host.readOnly());
    }
    return deliver(asker, directory, request, 0)
        .thenApply(
            outcome -> {
              onOutcome.accept(outcome);
              if (outcome.reply() instanceof Reply.Refused refused) {
                throw new BerthException(refused.errno(), refused.message());
              }
              if (outcome.reply() instanceof Reply.Located located) {
                saw(located);
              } else if (outcome.reply() instanceof Reply.Lent lent) {
                saw(lent.file());
              }
              @SuppressWarnings("unchecked") // Operations pairs each request with its reply.
              R reply = (R) outcome.reply();
              return reply;
            });
  }

  private CompletableFuture<Outcome> deliver(
      Asker asker, DirectoryId directory, Request<?> request, int steps) {
    return router
        .send(asker, directory, request)
        .thenCompose(
            outcome -> {
              if (!(outcome.reply() instanceof Reply.Moved moved)) {
                return completedFuture(outcome);
              }
              if (moved.directory().equals(directory.first())) {
                partitions.forget(directory);
              }
              partitions.learn(moved.directory());
              return pauseAfter(steps)
                  .thenCompose(unused -> deliver(asker, moved.directory(), request, steps + 1));
            });
  }

  /** Waits before a step that a split's two sides have made necessary by disagreeing. */
  CompletableFuture<Void> pauseAfter(int steps) {
    Duration pause = timing.leasePeriod().dividedBy(10);
    if (pause.multipliedBy(steps - STEPS_WITHOUT_PAUSE).compareTo(timing.patience()) > 0) {
      return failedFuture(
          new BerthException(
              Errno.EIO, "a partition of the directory is missing; run 'berth fsck'"));
    }
    return steps < STEPS_WITHOUT_PAUSE ? Futures.done() : scheduler.sleep(pause);
  }

  /** Returns the partition that is believed to hold a segment. */
  DirectoryId holderOf(InodeId directory, Bytes segment) {
    return partitions.route(directory.home(), segment);
  }

  void learn(DirectoryId partition) {
    partitions.learn(partition);
  }

  private void saw(Reply.Located file) {
    if (!file.inode().isDirectory()) {
      saw(new Place(file.inode().id(), file.directory()));
    }
  }

  synchronized Place placeOf(InodeId id) {
    if (lossesSeen != losses.getAsLong()) {
      // A file may have been seen in a directory that was never born.
      lossesSeen = losses.getAsLong();
      places = new Lru<>(REMEMBERED_PLACES);
    }
    DirectoryId seen = places.get(id.number());
    return new Place(id, seen == null ? id.home() : seen);
  }

  synchronized void saw(Place place) {
    if (place.directory().equals(place.id().home())) {
      places.remove(place.id().number());
    } else {
      places.put(place.id().number(), place.directory(), 1);
    }
  }
}
