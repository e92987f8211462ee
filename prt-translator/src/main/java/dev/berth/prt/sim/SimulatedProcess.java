package dev.berth.prt.sim;

import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SeededScheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/** One process's view of a seeded scheduler. It can be paused and killed. */
public final class SimulatedProcess implements Scheduler {
  private final SeededScheduler world;
  private final List<Runnable> deferred = new ArrayList<>();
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

  SeededScheduler world() {
    return world;
  }

  @Override
  public long nanoTime() {
    return world.nanoTime();
  }

  @Override
  public Instant now() {
    return world.now();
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
    return world.schedule(delay, () -> run(task));
  }

  @Override
  public <T> T await(CompletableFuture<T> future) {
    return world.await(future);
  }

  private void run(Runnable task) {
    if (paused) {
      deferred.add(task);
    } else if (!dead) {
      task.run();
    }
  }
}
