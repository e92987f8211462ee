package dev.berth.prt.runtime;

import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;

/** The real clocks and threads. Its threads are daemons that end when idle, so it is not closed. */
public final class SystemScheduler implements Scheduler {
  private final ScheduledThreadPoolExecutor timers = pool("berth-timer", 1);
  private final ScheduledThreadPoolExecutor workers =
      pool("berth-worker", 2 * Runtime.getRuntime().availableProcessors() + 2);
  private final SecureRandom random = new SecureRandom();

  private static ScheduledThreadPoolExecutor pool(String name, int threads) {
    ScheduledThreadPoolExecutor pool =
        new ScheduledThreadPoolExecutor(
            threads,
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    pool.setKeepAliveTime(30, TimeUnit.SECONDS);
    pool.allowCoreThreadTimeOut(true);
    pool.setRemoveOnCancelPolicy(true);
    return pool;
  }

  @Override
  public long nanoTime() {
    return System.nanoTime();
  }

  @Override
  public Instant now() {
    return Instant.now();
  }

  @Override
  public RandomGenerator random() {
    return random;
  }

  @Override
  public void execute(Runnable task) {
    workers.execute(() -> Futures.runReporting(task));
  }

  @Override
  public Timer schedule(Duration delay, Runnable task) {
    Future<?> timer =
        timers.schedule(() -> Futures.runReporting(task), delay.toNanos(), TimeUnit.NANOSECONDS);
    return () -> timer.cancel(false);
  }

  @Override
  public <T> T await(CompletableFuture<T> future) {
    return Futures.join(future);
  }
}
