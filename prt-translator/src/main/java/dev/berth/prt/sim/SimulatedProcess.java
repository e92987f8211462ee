package dev.berth.prt.sim;

import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SeededScheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.random.RandomGenerator;

/**
 * One process's view of a seeded scheduler. It can be paused and killed, and its clocks can jump.
 */
public final class SimulatedProcess implements Scheduler {
  private final SeededScheduler world;
  private final List<Runnable> deferred = new ArrayList<>();
  private final List<Fiber> fibers = new ArrayList<>();
  private long monotonicErrorNanos;
  private Duration wallError = Duration.ZERO;
  private boolean paused;
  private boolean dead;

  public SimulatedProcess(SeededScheduler world) {
    this.world = world;
  }

  /** Runs none of its tasks any more. Requests that it has sent may still take effect. */
  public void kill() {
    dead = true;
  }

  public void pause() {
    paused = true;
  }

  public void resume() {
    paused = false;
    deferred.forEach(this::execute);
    deferred.clear();
  }

  public boolean isDead() {
    return dead;
  }

  public void jumpWallClock(Duration jump) {
    wallError = wallError.plus(jump);
  }

  /** Breaks the one assumption about clocks. A negative jump is a machine that was suspended. */
  public void jumpMonotonicClock(Duration jump) {
    monotonicErrorNanos += jump.toNanos();
  }

  /**
   * Runs blocking code as a user's thread of this process. It never ends if the process is killed.
   */
  public CompletableFuture<Void> spawn(Runnable body) {
    Fiber fiber = new Fiber(body);
    fibers.add(fiber);
    fiber.start();
    execute(fiber::step);
    return fiber.ended();
  }

  /** Kills the process, and ends the threads of its fibers. */
  public void dispose() {
    kill();
    fibers.forEach(Fiber::dispose);
  }

  SeededScheduler world() {
    return world;
  }

  @Override
  public long nanoTime() {
    return world.nanoTime() + monotonicErrorNanos;
  }

  @Override
  public Instant now() {
    return world.now().plus(wallError);
  }

  @Override
  public RandomGenerator random() {
    return world.random();
  }

  @Override
  public void execute(Runnable task) {
    world.execute(() -> run(task));
  }

  @Override
  public Timer schedule(Duration delay, Runnable task) {
    AtomicBoolean cancelled = new AtomicBoolean();
    Timer timer =
        world.schedule(
            delay,
            () ->
                run(
                    () -> {
                      if (!cancelled.get()) {
                        task.run();
                      }
                    }));
    return () -> {
      cancelled.set(true);
      timer.cancel();
    };
  }

  @Override
  public <T> T await(CompletableFuture<T> future) {
    if (!(Thread.currentThread() instanceof Fiber fiber)) {
      return world.await(future);
    }
    if (!future.isDone()) {
      Futures.whenEnded(future, () -> execute(fiber::step));
      fiber.giveWay();
    }
    return Futures.join(future);
  }

  private void run(Runnable task) {
    if (paused) {
      deferred.add(task);
    } else if (!dead) {
      task.run();
    }
  }
}
