package dev.berth.bridge.fuse;

/**
 * Watches for the next request for a moment, so that its thread need not sleep and be woken. The
 * more often that is in vain, the more seldom it tries. For one thread.
 */
final class Lookout {
  private static final long PATIENCE_NANOS = 100_000;
  private static final int MAX_REST = 256;

  private int rest;
  private int restLeft;

  void linger(Channel channel) {
    if (restLeft > 0) {
      restLeft--;
      return;
    }
    long startNanos = System.nanoTime();
    while (!channel.hasRequest()) {
      if (System.nanoTime() - startNanos > PATIENCE_NANOS) {
        restLeft = rest;
        rest = Math.min(MAX_REST, 2 * rest + 1);
        return;
      }
    }
    rest /= 2;
  }
}
