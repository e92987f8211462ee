package dev.berth.bridge.nfs;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs why calls fail, since a client is told only a number. Clients could flood the log, so it
 * takes one line a second. Thread-safe.
 */
final class Warnings {
  private static final Logger LOG = LoggerFactory.getLogger(Warnings.class);

  private final AtomicLong lastSecond = new AtomicLong(Long.MIN_VALUE);

  void warn(String what, String why) {
    long second = Math.floorDiv(System.nanoTime(), SECONDS.toNanos(1));
    if (lastSecond.getAndSet(second) != second) {
      LOG.warn("NFS: {} failed: {}", what, why);
    }
  }
}
