package dev.berth.prt.runtime;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Runs actions that take time one after another, whether or not they fail. Thread-safe. */
public final class Turns {
  private CompletableFuture<?> last = Futures.done();

  public <T> CompletableFuture<T> take(Supplier<CompletableFuture<T>> action) {
    CompletableFuture<T> result = new CompletableFuture<>();
    CompletableFuture<?> before;
    synchronized (this) {
      before = last;
      last = result;
    }
    Futures.whenEnded(before, () -> Futures.pipe(Futures.start(action), result));
    return result;
  }

  public synchronized boolean isIdle() {
    return last.isDone();
  }
}
