package dev.berth.prt.runtime;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** The core's only source of time, randomness and threads. */
public interface Scheduler {
  /** A task that has been scheduled. */
  interface Timer {
    /** Keeps the task from running, unless it has started. */
    void cancel();
  }

  /** Returns the monotonic clock. Only differences between its readings mean anything. */
  long nanoTime();

  /** Returns the wall clock, which may jump. It dates files and decides nothing. */
  Instant now();

  RandomGenerator random();

  /** Runs work that computes but never waits, such as compression, in the background. */
  void execute(Runnable task);

  /** Runs a task that never waits after a delay. */
  Timer schedule(Duration delay, Runnable task);

  /**
   * Blocks until the future is done, and returns its value or throws its failure. Only a user's
   * thread may call this, never a task or a callback.
   */
  <T> T await(CompletableFuture<T> future);

  /** Fails a future with EIO unless it ends in time, and returns it. */
  default <T> CompletableFuture<T> limit(
      CompletableFuture<T> future, Duration time, Supplier<String> message) {
    if (!future.isDone()) {
      Timer timer =
          schedule(
              time,
              () -> future.completeExceptionally(new BerthException(Errno.EIO, message.get())));
      Futures.whenEnded(future, timer::cancel);
    }
    return future;
  }

  /** Returns a future that completes after a delay. */
  default CompletableFuture<Void> sleep(Duration delay) {
    CompletableFuture<Void> woken = new CompletableFuture<>();
    schedule(delay, () -> woken.complete(null));
    return woken;
  }
}
