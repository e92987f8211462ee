package dev.berth.bridge.fuse;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Decides which of a mount's threads listen to the kernel. Thread-safe.
 *
 * <p>Waking a thread costs more than most requests do. So while they are quick, one thread serves
 * them all and the others stand by. A watcher calls another when that one is held up, and for as
 * long as slow requests overlap, a thread that takes one first makes sure that someone listens.
 */
final class Shifts {
  static final int MAX_THREADS = 32;

  private static final long TICK_NANOS = MILLISECONDS.toNanos(1);
  private static final long SLOW_NANOS = TICK_NANOS / 4;
  private static final long CROWDED_FOR_NANOS = MILLISECONDS.toNanos(20);

  /** The callers need the other half of the processors. */
  private static final int MAX_QUICK_THREADS = Runtime.getRuntime().availableProcessors() / 2;

  private final BooleanSupplier hasRequest;
  private final Runnable work;
  private final Thread watcher = Threads.daemon("watcher", this::watch);
  private final Semaphore calls = new Semaphore(0);
  private final AtomicInteger listening = new AtomicInteger();
  private final AtomicLong taken = new AtomicLong();
  private volatile long crowdedUntilNanos = System.nanoTime();
  private volatile boolean watcherSleeps;
  private volatile boolean over;

  // Written under this.
  private volatile int onDuty;
  private int standingBy;

  /** Each thread runs {@code work}, and counts as listening from its start. */
  Shifts(BooleanSupplier hasRequest, Runnable work) {
    this.hasRequest = hasRequest;
    this.work = work;
  }

  void start() {
    callAnother();
    watcher.start();
  }

  /** Notes that a thread has taken a request, and returns that request's turn. */
  long begin(long nowNanos) {
    long turn = taken.incrementAndGet();
    if (listening.decrementAndGet() == 0
        && (isCrowded(nowNanos) || (onDuty < MAX_QUICK_THREADS && hasRequest.getAsBoolean()))) {
      callAnother();
    }
    if (watcherSleeps) {
      LockSupport.unpark(watcher);
    }
    return turn;
  }

  /** Notes that a thread has replied, and returns when it should listen again. */
  void end(long turn, long startNanos) {
    long nowNanos = System.nanoTime();
    // One caller alone may have a close under way as well, so it takes two others to make a crowd.
    if (nowNanos - startNanos > SLOW_NANOS
        && (taken.get() - turn > 1 || (isSolo() && hasRequest.getAsBoolean()))) {
      crowdedUntilNanos = nowNanos + CROWDED_FOR_NANOS;
    }
    if (listening.get() > 0 && !isCrowded(nowNanos) && !over) {
      standBy();
    } else {
      listening.incrementAndGet();
    }
  }

  /** Returns whether one thread is serving all requests. */
  boolean isSolo() {
    return onDuty == 1;
  }

  /** Lets every thread go on, to find that the connection has ended. */
  void stop() {
    over = true;
    calls.release(MAX_THREADS);
    LockSupport.unpark(watcher);
  }

  private boolean isCrowded(long nowNanos) {
    return nowNanos - crowdedUntilNanos < 0;
  }

  private void standBy() {
    synchronized (this) {
      onDuty--;
      standingBy++;
    }
    calls.acquireUninterruptibly();
  }

  private synchronized void callAnother() {
    if (onDuty < MAX_THREADS) {
      listening.incrementAndGet();
      if (standingBy > 0) {
        standingBy--;
        onDuty++;
        calls.release();
      } else {
        hire();
      }
    }
  }

  /**
   * If the system has no thread to give, those that are there carry on, and the watcher tries
   * again.
   */
  private synchronized void hire() {
    try {
      Threads.daemon("requests", work).start();
      onDuty++;
    } catch (OutOfMemoryError noThread) {
      listening.decrementAndGet();
    }
  }

  /** It sleeps while the mount is idle, and else looks once a tick whether requests are taken. */
  private void watch() {
    while (!over) {
      long before = taken.get();
      LockSupport.parkNanos(TICK_NANOS);
      if (taken.get() == before && listening.get() == 0) {
        callAnother();
      } else if (taken.get() == before) {
        watcherSleeps = true;
        if (taken.get() == before && listening.get() > 0 && !over) {
          LockSupport.park();
        }
        watcherSleeps = false;
      }
    }
  }
}
