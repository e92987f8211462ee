package dev.berth.prt.runtime;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Runs tasks one at a time, in order, so that the state they share needs no locks.
 *
 * <p>It has no thread: whoever hands in a task while none is running runs it, and those that arrive
 * meanwhile. An uncontended call therefore costs no switch of threads. Tasks must never wait.
 */
public final class Strand implements Executor {
  private static final int MAX_TASKS_PER_TURN = 128;

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean running = new AtomicBoolean();
  private final Scheduler scheduler;

  public Strand(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    drain();
  }

  /** A thread that has done its share leaves the rest to a worker, or to whoever comes first. */
  private void drain() {
    int left = MAX_TASKS_PER_TURN;
    while (!tasks.isEmpty() && running.compareAndSet(false, true)) {
      for (Runnable next; left > 0 && (next = tasks.poll()) != null; left--) {
        Futures.runReporting(next);
      }
      running.set(false);
      if (left == 0) {
        scheduler.execute(this::drain);
        return;
      }
    }
  }

  /** Starts an action on this strand, from any thread. */
  public <T> CompletableFuture<T> submit(Supplier<CompletableFuture<T>> action) {
    CompletableFuture<T> result = new CompletableFuture<>();
    execute(() -> Futures.pipe(Futures.start(action), result));
    return result;
  }

  /** Returns a future that ends as the given one does, but on this strand. */
  public <T> CompletableFuture<T> resume(CompletableFuture<T> future) {
    CompletableFuture<T> resumed = new CompletableFuture<>();
    listen(future, resumed::complete, resumed::completeExceptionally);
    return resumed;
  }

  /** Calls one of two callbacks on this strand when the future ends. */
  public <T> void listen(
      CompletableFuture<T> future, Consumer<T> onValue, Consumer<Throwable> onFailure) {
    Futures.listen(
        future,
        value -> execute(() -> onValue.accept(value)),
        failure -> execute(() -> onFailure.accept(failure)));
  }

  /** Runs a task on this strand after a delay. */
  public Scheduler.Timer schedule(Duration delay, Runnable task) {
    return scheduler.schedule(delay, () -> execute(task));
  }

  public Scheduler scheduler() {
    return scheduler;
  }
}
