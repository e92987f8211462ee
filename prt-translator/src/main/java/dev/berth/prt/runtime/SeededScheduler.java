package dev.berth.prt.runtime;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.Timer;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/**
 * A scheduler with one thread and virtual time, whose every choice follows from a seed. Tasks run
 * only while the caller is in {@link #await}, and waiting takes no real time.
 */
public final class SeededScheduler implements Scheduler {
  private static final Instant EPOCH = Instant.parse("2030-01-01T00:00:00Z");
  private static final long PATIENCE_NANOS = Duration.ofHours(1).toNanos();
  private static final int MAX_JITTER_NANOS = 1_000_000;

  private record Task(long dueNanos, long order, Runnable body) {}

  private final TreeSet<Task> tasks =
      new TreeSet<>(Comparator.comparingLong(Task::dueNanos).thenComparingLong(Task::order));
  private final SplittableRandom random;
  private long nanos;
  private long scheduled;
  private boolean inTask;

  public SeededScheduler(long seed) {
    random = new SplittableRandom(seed);
  }

  @Override
  public long nanoTime() {
    return nanos;
  }

  @Override
  public Instant now() {
    return EPOCH.plusNanos(++nanos);
  }

  @Override
  public RandomGenerator random() {
    return random;
  }

  @Override
  public void execute(Runnable task) {
    schedule(Duration.ofNanos(random.nextInt(MAX_JITTER_NANOS)), task);
  }

  @Override
  public Timer schedule(Duration delay, Runnable body) {
    Task task = new Task(nanos + delay.toNanos(), scheduled++, body);
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  @Override
  public <T> T await(CompletableFuture<T> future) {
    return await(future, nanos + PATIENCE_NANOS);
  }

  private <T> T await(CompletableFuture<T> future, long deadline) {
    if (inTask) {
      throw new IllegalStateException("a task must not wait");
    }

    while (!future.isDone()) {
      Task task = tasks.pollFirst();
      if (task == null || nanos > deadline) {
        throw new IllegalStateException("nothing will ever complete this future");
      }
      nanos = Math.max(nanos, task.dueNanos());
      inTask = true;
      try {
        task.body().run();
      } finally {
        inTask = false;
      }
    }
    return Futures.join(future);
  }

  /** Lets virtual time pass. */
  public void advance(Duration time) {
    await(sleep(time), Long.MAX_VALUE);
  }
}
