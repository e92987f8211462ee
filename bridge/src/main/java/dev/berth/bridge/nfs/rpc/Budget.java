package dev.berth.bridge.nfs.rpc;

import java.util.concurrent.Semaphore;

/**
 * The memory of all calls under way, in bytes. A call takes from {@code calls} and then from {@code
 * replies}. Were they one pool, calls could fill it and all wait for room to reply.
 */
record Budget(Semaphore calls, Semaphore replies) {
  private static final int BYTES_EACH = 32 << 20;

  Budget() {
    this(new Semaphore(BYTES_EACH, true), new Semaphore(BYTES_EACH, true));
  }
}
