package dev.berth.bridge.fuse;

import static java.util.concurrent.CompletableFuture.delayedExecutor;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.berth.client.Name;
import dev.berth.client.Observation;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Lends names and attributes to the kernel for as long as the volume vouches for them, and takes
 * them back when another node wants to change them.
 *
 * <p>Before Linux 6.5, the only way to take a name back also detaches what is mounted on it and
 * breaks {@code getcwd} below it. There names are lent briefly, and waited out.
 */
final class KernelCaches implements AutoCloseable {
  /**
   * The kernel stores a reply only when its caller wakes, and would overwrite a notification that
   * came sooner. This is the time allowed for waking.
   */
  private static final long SETTLE_NANOS = MILLISECONDS.toNanos(25);

  private static final long BRIEF_NANOS = MILLISECONDS.toNanos(250);

  /** More than one, so that a busy directory does not hold up the others. */
  private static final int THREADS = 4;

  private record Entry(long directory, Name name) {}

  private final Notifier notifier;
  private final boolean canExpireNames;
  private final ScheduledThreadPoolExecutor timer = Threads.timer("caches", THREADS);

  /** For how many more listed names. The volume bounds the number of loans, but not their size. */
  private final AtomicInteger room;

  KernelCaches(Notifier notifier, Dialect dialect, int maxNames) {
    this.room = new AtomicInteger(maxNames);
    this.notifier = notifier;
    this.canExpireNames = dialect.has(Dialect.Feature.HAS_EXPIRE_ONLY);
  }

  /** Starts the loan for a reply that tells what has been observed. */
  Loan lend(Observation observed) {
    return new Loan(observed);
  }

  @Override
  public void close() {
    Threads.finish(timer);
  }

  /** Runs a task at a time. Once the mount has stopped, there is nothing left for it to do. */
  private CompletableFuture<Void> at(long nanos, Runnable task) {
    try {
      return CompletableFuture.runAsync(
          task,
          run -> {
            var unused = timer.schedule(run, nanos - System.nanoTime(), NANOSECONDS);
          });
    } catch (RejectedExecutionException stopped) {
      return CompletableFuture.completedFuture(null);
    }
  }

  /** What one reply lets the kernel cache. Only the replying thread adds to it. */
  final class Loan {
    private final long startNanos = System.nanoTime();
    private final List<Long> nodes = new ArrayList<>(1);
    private final List<Entry> entries = new ArrayList<>(1);
    private final CompletableFuture<Long> sentNanos = new CompletableFuture<>();
    private final long termNanos;
    private boolean recallAtOnce;

    private Loan(Observation observed) {
      termNanos = room.get() > 0 ? observed.keep(this::recall).toNanos() : 0;
    }

    /** Adds a file's attributes, and returns for how long. */
    long addAttributes(long node) {
      if (termNanos > 0) {
        nodes.add(node);
      }
      return termNanos;
    }

    /** Adds a name, or its absence, and returns for how long. */
    long addName(long node, Inode directory, Name name) {
      if (termNanos > 0) {
        entries.add(new Entry(node, name));
        directory.namesKeptUntilNanos = OptionalLong.of(startNanos + termNanos);
      }
      return nameTermNanos();
    }

    /** Adds a rename's target, to which the kernel carries over the term of the old name. */
    void addRenamed(Inode from, long node, Inode directory, Name name) {
      if (addName(node, directory, name) == 0
          && from.namesKeptUntilNanos.orElse(startNanos) - startNanos > 0) {
        entries.add(new Entry(node, name));
        recallAtOnce = true;
      }
    }

    /** Must be called when the reply has been written, or never will be. */
    void sent() {
      long now = System.nanoTime();
      sentNanos.complete(now);
      // The kernel counts from now, so after a pause its term would outlast the volume's.
      if (recallAtOnce || (termNanos > 0 && now - startNanos > termNanos / 20)) {
        var unused = at(recallAtOnce ? now : now + SETTLE_NANOS, this::invalidate);
      }
      int listed = entries.size();
      if (listed > 1) {
        room.addAndGet(-listed);
        delayedExecutor(termNanos, NANOSECONDS, Runnable::run)
            .execute(() -> room.addAndGet(listed));
      }
    }

    private long nameTermNanos() {
      return canExpireNames ? termNanos : Math.min(termNanos, BRIEF_NANOS);
    }

    private CompletableFuture<?> recall() {
      return sentNanos.thenCompose(
          sent -> {
            long wait = canExpireNames || entries.isEmpty() ? 0 : nameTermNanos();
            return at(sent + SETTLE_NANOS + wait, this::invalidate);
          });
    }

    /** Names go first: that waits for a lookup in which the kernel is still making the inode. */
    private void invalidate() {
      if (canExpireNames) {
        entries.forEach(entry -> notifier.expireName(entry.directory(), entry.name()));
      }
      nodes.forEach(notifier::dropAttributes);
    }
  }
}
