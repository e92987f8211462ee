package dev.berth.bridge.fuse;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A mount's threads. They are daemons, since nothing can wake one that waits in the kernel. */
final class Threads {
  private static final int PATIENCE_SECONDS = 10;

  private Threads() {}

  static Thread daemon(String job, Runnable work) {
    Thread thread = new Thread(work, "berth-fuse-" + job);
    thread.setDaemon(true);
    return thread;
  }

  /** Returns a timer whose threads start when they are needed. */
  static ScheduledThreadPoolExecutor timer(String job, int threads) {
    return new ScheduledThreadPoolExecutor(threads, work -> daemon(job, work));
  }

  /** Takes no more tasks, and waits a while for those that it has. */
  static void finish(ExecutorService threads) {
    threads.shutdown();
    await(threads::awaitTermination);
  }

  /** Waits for work that is under way, but not for ever: the store may be down. */
  static void await(TimedWait wait) {
    try {
      if (!wait.succeedsWithin(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        Errors.log().warn("stopping with requests unanswered after {} s", PATIENCE_SECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** A wait with a time limit. */
  interface TimedWait {
    boolean succeedsWithin(long time, TimeUnit unit) throws InterruptedException;
  }
}
