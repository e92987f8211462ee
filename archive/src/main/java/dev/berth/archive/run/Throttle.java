package dev.berth.archive.run;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Holds all workers together to a rate. Time not used earns little credit. Thread-safe. */
final class Throttle {
  private static final long SLICE_NANOS = Duration.ofMillis(100).toNanos();

  private final long bytesPerSecond;
  private long paidUntilNanos = System.nanoTime();

  /** A rate of zero is no limit. */
  Throttle(long bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
  }

  /** Waits until these bytes are due. It runs {@code check} at least once, and often meanwhile. */
  void pass(long bytes, Runnable check) {
    check.run();
    if (bytesPerSecond > 0 && bytes > 0) {
      long due = reserve(bytes);
      for (long left; (left = due - System.nanoTime()) > 0; check.run()) {
        LockSupport.parkNanos(Math.min(left, SLICE_NANOS));
      }
    }
  }

  private synchronized long reserve(long bytes) {
    paidUntilNanos = Math.max(paidUntilNanos, System.nanoTime() - SLICE_NANOS);
    paidUntilNanos += TimeUnit.SECONDS.toNanos(bytes) / bytesPerSecond;
    return paidUntilNanos;
  }
}
