package dev.berth.prt.runtime;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An action that is to succeed once. Callers share the attempt under way, or the success; after a
 * failure the next caller starts another attempt. Thread-safe.
 */
public final class Once<T> {
  private final Supplier<CompletableFuture<T>> action;
  private @Nullable CompletableFuture<T> attempt;

  public Once(Supplier<CompletableFuture<T>> action) {
    this.action = action;
  }

  public CompletableFuture<T> get() {
    CompletableFuture<T> fresh;
    synchronized (this) {
      if (attempt != null && !attempt.isCompletedExceptionally()) {
        return attempt;
      }
      fresh = new CompletableFuture<>();
      attempt = fresh;
    }
    Futures.pipe(Futures.start(action), fresh);
    return fresh;
  }

  /** Starts an attempt unless one is under way or has succeeded. */
  public void start() {
    var unused = get();
  }

  /** Returns the result if there has been a success. */
  public synchronized Optional<T> result() {
    return attempt != null && Futures.succeeded(attempt)
        ? Optional.ofNullable(attempt.join())
        : Optional.empty();
  }
}
