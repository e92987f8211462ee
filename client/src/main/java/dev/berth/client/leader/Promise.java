package dev.berth.client.leader;

import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * This node's word to its own front ends that no other node changes a directory behind the back of
 * their caches. It ends with the lease, or when it is revoked. Thread-safe.
 */
public final class Promise {
  /** What a request gets whose answer must not be cached. */
  public static final Promise NONE = new Promise(new AtomicLong(), 0);

  /** Something that has been cached, until when, and how to get rid of it. */
  private record Kept(long untilNanos, Once<?> forget) {}

  private final AtomicLong room;

  // Guarded by this.
  private final Deque<Kept> kept = new ArrayDeque<>();
  private long untilNanos;
  private boolean revoked;

  /** Makes a promise that shares with others the {@code room} for so many cached things. */
  Promise(AtomicLong room, long untilNanos) {
    this.room = room;
    this.untilNanos = untilNanos;
  }

  /** Caches something that rests on all these promises, and returns for how long, or zero. */
  public static Duration keep(
      Collection<Promise> promises, long nowNanos, Supplier<CompletableFuture<?>> forget) {
    long nanos = promises.isEmpty() ? 0 : Long.MAX_VALUE;
    for (Promise each : promises) {
      nanos = Math.min(nanos, each.leftNanos(nowNanos));
    }
    Kept thing = new Kept(nowNanos + nanos, new Once<>(() -> Futures.ended(forget.get())));
    for (Promise each : promises) {
      if (nanos <= 0 || !each.add(thing, nowNanos)) {
        return Duration.ZERO;
      }
    }
    // A cache starts its clock a little later, and may round up.
    return Duration.ofNanos(nanos - nanos / 10);
  }

  synchronized void extend(long newUntilNanos) {
    untilNanos = newUntilNanos;
  }

  /** Returns whether nothing was cached on its strength any more. */
  synchronized boolean revokeIfUnused(long nowNanos) {
    revoked |= !isInUse(nowNanos);
    return revoked;
  }

  private synchronized boolean isInUse(long nowNanos) {
    while (!kept.isEmpty() && kept.getFirst().untilNanos() - nowNanos < 0) {
      kept.removeFirst();
      room.incrementAndGet();
    }
    return !kept.isEmpty();
  }

  /** Completes when all that was cached has been forgotten, or else when its time is up. */
  CompletableFuture<Void> revoke(Scheduler scheduler) {
    long nowNanos = scheduler.nanoTime();
    List<Kept> all;
    synchronized (this) {
      revoked = true;
      if (!isInUse(nowNanos)) {
        return Futures.done();
      }
      all = List.copyOf(kept);
      kept.clear();
    }
    room.addAndGet(all.size());
    long leftNanos = all.stream().mapToLong(each -> each.untilNanos() - nowNanos).max().orElse(0);
    CompletableFuture<Void> forgotten =
        Futures.all(all.stream().map(each -> each.forget().get()).toList());
    return Futures.ended(scheduler.limit(forgotten, Duration.ofNanos(leftNanos), () -> "expired"));
  }

  private synchronized long leftNanos(long nowNanos) {
    return this == NONE || revoked ? 0 : untilNanos - nowNanos;
  }

  private synchronized boolean add(Kept thing, long nowNanos) {
    isInUse(nowNanos);
    if (revoked || room.get() <= 0) {
      return false;
    }
    room.decrementAndGet();
    return kept.add(thing);
  }
}
