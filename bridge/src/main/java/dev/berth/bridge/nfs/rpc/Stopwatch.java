package dev.berth.bridge.nfs.rpc;

import java.time.Duration;
import java.util.OptionalLong;

/** Times what one thread is doing, for another to see. */
final class Stopwatch {
  private volatile OptionalLong startNanos = OptionalLong.empty();

  void start() {
    startNanos = OptionalLong.of(System.nanoTime());
  }

  void stop() {
    startNanos = OptionalLong.empty();
  }

  /** Returns whether it is running, and has been for longer than this. */
  boolean exceeds(Duration limit) {
    OptionalLong start = startNanos;
    return start.isPresent() && System.nanoTime() - start.getAsLong() > limit.toNanos();
  }
}
