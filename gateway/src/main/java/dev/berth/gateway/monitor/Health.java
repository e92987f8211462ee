package dev.berth.gateway.monitor;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.Reply;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Whether a node should be sent requests. Anyone may ask, so callers share one check, and the cause
 * of a failure goes only to the log. Nothing is checked while nobody asks. Thread-safe.
 */
final class Health {
  private static final Logger LOG = LoggerFactory.getLogger(Health.class);
  private static final Duration PATIENCE = Duration.ofSeconds(2);
  private static final long FRESH_NANOS = Duration.ofSeconds(1).toNanos();

  private enum Status {
    OK,
    UNAVAILABLE,
    DRAINING;

    Reply reply() {
      return Reply.status(this == OK ? 200 : 503)
          .header("Cache-Control", "no-store")
          .body("application/json", "{\"status\":\"" + name().toLowerCase(Locale.ROOT) + "\"}\n");
    }
  }

  private final ServedVolume volume;

  /** Its own thread, since in an outage every worker may be waiting for the store. */
  private final Executor checker =
      new ThreadPoolExecutor(
          0, 1, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), Health::newThread);

  private volatile boolean draining;

  // Guarded by this.
  private CompletableFuture<Status> latest = CompletableFuture.completedFuture(Status.OK);
  private long staleAtNanos = System.nanoTime();

  Health(ServedVolume volume) {
    this.volume = volume;
  }

  void drain() {
    draining = true;
  }

  CompletableFuture<Reply> reply() {
    return draining
        ? CompletableFuture.completedFuture(Status.DRAINING.reply())
        : status().thenApply(Status::reply);
  }

  private synchronized CompletableFuture<Status> status() {
    if (latest.isDone() && System.nanoTime() - staleAtNanos >= 0) {
      Status before = latest.isCompletedExceptionally() ? Status.OK : latest.join();
      staleAtNanos = System.nanoTime() + FRESH_NANOS;
      latest = CompletableFuture.supplyAsync(() -> check(before), checker);
    }
    return latest;
  }

  private Status check(Status before) {
    try {
      volume.checkReady(PATIENCE);
    } catch (RuntimeException e) {
      if (before == Status.OK) {
        LOG.warn("not ready: {}", e.getMessage());
      }
      return Status.UNAVAILABLE;
    }
    if (before != Status.OK) {
      LOG.warn("ready again");
    }
    return Status.OK;
  }

  private static Thread newThread(Runnable work) {
    Thread thread = new Thread(work, "berth-health");
    thread.setDaemon(true);
    return thread;
  }
}
