package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Repeats requests that fail with a {@link TransientStoreException}, after pauses that double, and
 * never fails with one itself. Time and jitter come from the scheduler alone.
 */
public final class RetryingStore implements ObjectStore {
  private static final long FIRST_PAUSE_NANOS = Duration.ofMillis(50).toNanos();
  private static final long MAX_PAUSE_NANOS = Duration.ofSeconds(5).toNanos();

  private final ObjectStore store;
  private final Scheduler scheduler;
  private final Duration patience;
  private volatile boolean closed;

  /**
   * Wraps a store.
   *
   * @param patience how long after a request's first failure its last attempt starts. It does not
   *     run from the call, because time spent in a queue says nothing against the store.
   */
  public RetryingStore(ObjectStore store, Scheduler scheduler, Duration patience) {
    this.store = store;
    this.scheduler = scheduler;
    this.patience = patience;
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    return retry(Request.Put.of(key, parts), () -> store.put(key, parts));
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return retry(new Request.Put(key, content.length), () -> store.putIfAbsent(key, content));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return retry(new Request.Get(key), () -> store.get(key));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return retry(new Request.GetRange(key, offset, length), () -> store.get(key, offset, length));
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return retry(new Request.Listing(prefix, after, limit), () -> store.list(prefix, after, limit));
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    Request.Delete request = new Request.Delete(keys);
    return retry(request, () -> store.delete(request.keys()));
  }

  @Override
  public String location() {
    return store.location();
  }

  /** Closes the store underneath. A request that is pausing fails when its pause ends. */
  @Override
  public void close() {
    closed = true;
    store.close();
  }

  private <T> CompletableFuture<T> retry(Request request, Supplier<CompletableFuture<T>> send) {
    Attempts<T> attempts = new Attempts<>(request, send);
    attempts.next();
    return attempts.result;
  }

  /** One request's attempts. Each starts after the one before has ended, so they need no lock. */
  private final class Attempts<T> {
    private final CompletableFuture<T> result = new CompletableFuture<>();
    private final Request request;
    private final Supplier<CompletableFuture<T>> send;
    private int failures;
    private long deadlineNanos;
    private long ceilingNanos = FIRST_PAUSE_NANOS;

    Attempts(Request request, Supplier<CompletableFuture<T>> send) {
      this.request = request;
      this.send = send;
    }

    void next() {
      Futures.listen(Futures.start(send), result::complete, this::failed);
    }

    private void failed(Throwable failure) {
      if (!(failure instanceof TransientStoreException cause)) {
        result.completeExceptionally(failure);
        return;
      }
      long now = scheduler.nanoTime();
      if (failures++ == 0) {
        deadlineNanos = now + patience.toNanos();
      }
      long leftNanos = deadlineNanos - now;
      if (leftNanos <= 0) {
        giveUp(cause);
        return;
      }
      long pauseNanos = scheduler.random().nextLong(ceilingNanos / 2, ceilingNanos);
      ceilingNanos = Math.min(2 * ceilingNanos, MAX_PAUSE_NANOS);
      scheduler.schedule(Duration.ofNanos(Math.min(pauseNanos, leftNanos)), () -> resume(cause));
    }

    private void resume(TransientStoreException cause) {
      if (closed) {
        giveUp(cause);
      } else {
        next();
      }
    }

    private void giveUp(TransientStoreException cause) {
      String message =
          "the store %s failed %s in %d attempts (the last: %s); check the store and the way to it"
              .formatted(location(), request, failures, cause.getMessage());
      result.completeExceptionally(new BerthException(Errno.EIO, message, cause));
    }
  }
}
