package dev.berth.cli.upkeep;

import dev.berth.BerthException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Collects on a thread of its own, whenever it gets a turn. A turn that fails is not made up. */
final class Schedule implements AutoCloseable {
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Turns turns;
  private final Runnable collection;
  private final Consumer<String> warn;

  private Schedule(Turns turns, Runnable collection, Consumer<String> warn) {
    this.turns = turns;
    this.collection = collection;
    this.warn = warn;
  }

  static Schedule start(Turns turns, Runnable collection, Consumer<String> warn) {
    Schedule schedule = new Schedule(turns, collection, warn);
    Thread thread = new Thread(schedule::loop, "berth-gc");
    thread.setDaemon(true);
    thread.start();
    return schedule;
  }

  /** It does not wait for a collection under way, which may be cut short anywhere. */
  @Override
  public void close() {
    stop.countDown();
  }

  private void loop() {
    try {
      Duration pause = Duration.ZERO;
      while (!stop.await(pause.toMillis() + 1, TimeUnit.MILLISECONDS)) {
        pause = step();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns how long to pause. */
  private Duration step() {
    try {
      Optional<Duration> wait = turns.take();
      if (wait.isEmpty()) {
        collection.run();
      }
      return wait.orElse(Duration.ZERO);
    } catch (RuntimeException e) {
      if (stop.getCount() > 0) {
        warn.accept("gc did not finish: " + (e instanceof BerthException ? e.getMessage() : e));
      }
      return turns.period();
    }
  }
}
