package dev.berth.prt.runtime;

import static java.util.concurrent.CompletableFuture.failedFuture;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** What {@link CompletableFuture} lacks. */
public final class Futures {
  private Futures() {}

  /** Returns a future that is complete. */
  public static CompletableFuture<Void> done() {
    return CompletableFuture.allOf();
  }

  /** Completes when all have; fails, once all have ended, if any has failed. */
  public static CompletableFuture<Void> all(Collection<? extends CompletableFuture<?>> futures) {
    return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]));
  }

  /** Like {@link #all}, and gives the values in the same order. */
  public static <T> CompletableFuture<List<T>> collect(List<CompletableFuture<T>> futures) {
    return all(futures)
        .thenApply(
            unused -> {
              List<T> values = new ArrayList<>(futures.size());
              futures.forEach(future -> values.add(future.join()));
              return Collections.unmodifiableList(values);
            });
  }

  /** Starts an action, and turns what it throws into a failed future. */
  public static <T> CompletableFuture<T> start(Supplier<CompletableFuture<T>> action) {
    try {
      return action.get();
    } catch (RuntimeException e) {
      return failedFuture(e);
    }
  }

  /**
   * Calls one of two callbacks when the future ends. Unlike a dependent future that nobody reads,
   * this does not swallow what a callback throws.
   */
  public static <T> void listen(
      CompletableFuture<T> future, Consumer<T> onValue, Consumer<Throwable> onFailure) {
    if (succeeded(future)) {
      runReporting(() -> onValue.accept(future.join()));
      return;
    }
    var unused =
        future.whenComplete(
            (value, failure) ->
                runReporting(
                    failure == null
                        ? () -> onValue.accept(value)
                        : () -> onFailure.accept(cause(failure))));
  }

  /** Returns a future that completes when the given one ends, whichever way. */
  public static CompletableFuture<Void> ended(CompletableFuture<?> future) {
    return all(List.of(future)).exceptionallyCompose(failure -> done());
  }

  /** Runs {@code next} after a step whichever way that ends, and fails if either does. */
  public static CompletableFuture<Void> andFinally(
      CompletableFuture<Void> step, Supplier<CompletableFuture<Void>> next) {
    return ended(step).thenCompose(unused -> next.get()).thenCompose(unused -> step);
  }

  /** Calls back when the future ends, whichever way. */
  public static void whenEnded(CompletableFuture<?> future, Runnable callback) {
    listen(future, value -> callback.run(), failure -> callback.run());
  }

  /** Ends {@code target} the way that {@code source} ends. */
  public static <T> void pipe(CompletableFuture<T> source, CompletableFuture<T> target) {
    listen(source, target::complete, target::completeExceptionally);
  }

  /** Repeats a step while it answers true. The stack does not grow with steps that end at once. */
  public static CompletableFuture<Void> repeat(Supplier<CompletableFuture<Boolean>> step) {
    CompletableFuture<Void> finished = new CompletableFuture<>();
    repeat(step, finished);
    return finished;
  }

  private static void repeat(
      Supplier<CompletableFuture<Boolean>> step, CompletableFuture<Void> finished) {
    CompletableFuture<Boolean> again;
    do {
      again = start(step);
    } while (succeeded(again) && again.join());
    listen(
        again,
        more -> {
          if (more) {
            repeat(step, finished);
          } else {
            finished.complete(null);
          }
        },
        finished::completeExceptionally);
  }

  public static boolean succeeded(CompletableFuture<?> future) {
    return future.isDone() && !future.isCompletedExceptionally();
  }

  /** Strips the wrappers that futures put around a failure. */
  public static Throwable cause(Throwable failure) {
    Throwable inner = failure.getCause();
    return failure instanceof CompletionException && inner != null ? cause(inner) : failure;
  }

  /** Waits for the future and throws its failure bare. */
  public static <T> T join(CompletableFuture<T> future) {
    try {
      return future.join();
    } catch (CompletionException e) {
      if (cause(e) instanceof RuntimeException bare) {
        throw bare;
      }
      if (cause(e) instanceof Error error) {
        throw error;
      }
      throw e;
    }
  }

  /** Runs a task that has no caller, and hands what it throws to the thread's handler. */
  static void runReporting(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
    }
  }
}
