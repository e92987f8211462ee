package dev.berth.prt.sim;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/**
 * Blocking code inside a seeded simulation. It has a thread, but runs only while the scheduler's
 * thread waits for it, so the seed still decides every step.
 */
final class Fiber extends Thread {
  /** Unwinds a fiber whose process has been disposed of. */
  private static final class Disposed extends Error {}

  private final Semaphore mayRun = new Semaphore(0);
  private final Semaphore hasStopped = new Semaphore(0);
  private final Runnable body;
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private boolean disposed;

  Fiber(Runnable body) {
    super("berth-fiber");
    this.body = body;
    setDaemon(true);
  }

  CompletableFuture<Void> ended() {
    return ended;
  }

  @Override
  public void run() {
    try {
      waitForTurn();
      body.run();
      ended.complete(null);
    } catch (RuntimeException | Error e) {
      if (!disposed) {
        ended.completeExceptionally(e);
      }
    } finally {
      hasStopped.release();
    }
  }

  /** Lets the fiber run until it waits or ends. */
  void step() {
    mayRun.release();
    hasStopped.acquireUninterruptibly();
  }

  /** Called by the fiber: stops until the next {@link #step}. */
  void giveWay() {
    if (!disposed) {
      hasStopped.release();
    }
    waitForTurn();
  }

  void dispose() {
    if (!ended.isDone() && !disposed) {
      disposed = true;
      step();
    }
  }

  private void waitForTurn() {
    if (!disposed) {
      mayRun.acquireUninterruptibly();
    }
    if (disposed) {
      throw new Disposed();
    }
  }
}
