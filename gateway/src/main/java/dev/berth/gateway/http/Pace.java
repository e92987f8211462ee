package dev.berth.gateway.http;

import java.net.SocketTimeoutException;
import java.time.Duration;

/**
 * Keeps a client that trickles bytes from holding a thread for ever. Waiting for the client spends
 * an allowance, and each byte earns a millisecond of it back. Time spent on the store is not
 * counted.
 */
final class Pace {
  private static final long NANOS_EARNED_PER_BYTE = 1_000_000;

  private final long fullNanos;
  private long leftNanos;

  Pace(Duration allowance) {
    fullNanos = allowance.toNanos();
    leftNanos = fullNanos;
  }

  void moved(int bytes, long waitedNanos) throws SocketTimeoutException {
    leftNanos = Math.min(fullNanos, leftNanos - waitedNanos + bytes * NANOS_EARNED_PER_BYTE);
    if (leftNanos < 0) {
      throw new SocketTimeoutException("the client moves less than 1,000 bytes a second");
    }
  }
}
