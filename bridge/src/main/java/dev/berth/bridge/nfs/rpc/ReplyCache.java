package dev.berth.bridge.nfs.rpc;

import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * One program's duplicate-request cache. A client that loses its connection sends its unanswered
 * calls again, and gets the replies of their first run, even one that is still under way.
 * Thread-safe.
 */
final class ReplyCache {
  static final int MAX_REPLIES = 16_384;
  static final Duration LIFETIME = Duration.ofMinutes(10);

  private record Kept(long sinceNanos, CompletableFuture<XdrWriter> reply) {}

  private final LongSupplier nanoTime;

  /** By fingerprint, oldest first. Guarded by this. */
  private final Map<Long, Kept> replies = new LinkedHashMap<>();

  ReplyCache(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
  }

  /** Starts a call unless it has been started before. {@code start} must not block. */
  CompletableFuture<XdrWriter> once(Call call, Supplier<CompletableFuture<XdrWriter>> start) {
    long key = call.fingerprint();
    synchronized (this) {
      long now = nanoTime.getAsLong();
      evict(now);
      return replies.computeIfAbsent(key, unused -> new Kept(now, start.get())).reply();
    }
  }

  /** Calls under way stay. Their number is bounded by the memory that they hold. */
  private void evict(long now) {
    for (Iterator<Kept> oldest = replies.values().iterator(); oldest.hasNext(); ) {
      Kept kept = oldest.next();
      if (replies.size() <= MAX_REPLIES && now - kept.sinceNanos() < LIFETIME.toNanos()) {
        return;
      } else if (kept.reply().isDone()) {
        oldest.remove();
      }
    }
  }
}
