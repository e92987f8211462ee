package dev.berth.prt.runtime;

import java.util.concurrent.CompletableFuture;

/**
 * Thrown by code that must not block when something it needs is still on its way. Whoever catches
 * it runs that code again once {@link #arrival} has ended. The code thus reads as if it blocked.
 */
public final class Pending extends RuntimeException {
  private final transient CompletableFuture<?> arrival;

  public Pending(CompletableFuture<?> arrival) {
    super(null, null, false, false);
    this.arrival = arrival;
  }

  /** Returns the future's value, or throws its failure, or throws {@code Pending}. */
  public static <T> T need(CompletableFuture<T> future) {
    if (!future.isDone()) {
      throw new Pending(future);
    }
    return Futures.join(future);
  }

  public CompletableFuture<?> arrival() {
    return arrival;
  }
}
