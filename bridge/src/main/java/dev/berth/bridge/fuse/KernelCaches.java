package dev.berth.bridge.fuse;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.delayedExecutor;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.berth.client.Name;
import dev.berth.client.serving.Observation;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Lends names and attributes to the kernel for as long as the volume vouches for them, and takes
 * them back when another node wants to change them.
 *
 * <p>Names are lent only briefly, because sometimes they can only be waited out. To expire one the
 * kernel locks its directory, and a rename may hold that lock while it waits for the very node that
 * is asking. And before Linux 6.5, taking a name back would also detach what is mounted on it and
 * break {@code getcwd} below it.
 */
final class KernelCaches implements AutoCloseable {
  private static final long MAX_NAME_NANOS = MILLISECONDS.toNanos(500);

  /**
   * The kernel stores a reply only when its caller wakes, and would overwrite a notification that
   * came sooner. This is the time allowed for waking.
   */
  private static final long SETTLE_NANOS = MILLISECONDS.toNanos(25);

  /** More than one, so that a locked directory does not hold up the others. */
  private static final int THREADS = 4;

  private record Entry(long directory, Name name) {}

  private final Notifier notifier;
  private final boolean canExpireNames;
  private final ExecutorService expirers = Threads.timer("caches", THREADS);

  /** For how many more listed names. The volume bounds the number of loans, but not their size. */
  private final AtomicInteger room;

  KernelCaches(Notifier notifier, Dialect dialect, int maxNames) {
    this.notifier = notifier;
    this.canExpireNames = dialect.has(Dialect.Feature.HAS_EXPIRE_ONLY);
    this.room = new AtomicInteger(maxNames);
  }

  /** Starts the loan for a reply that tells what has been observed. */
  Loan lend(Observation observed) {
    return new Loan(observed);
  }

  @Override
  public void close() {
    Threads.finish(expirers);
  }

  /** What one reply lets the kernel cache. Only the replying thread adds to it. */
  final class Loan {
    private final long startNanos = System.nanoTime();
    private final List<Long> nodes = new ArrayList<>(1);
    private final List<Entry> entries = new ArrayList<>(1);
    private final CompletableFuture<Long> sentNanos = new CompletableFuture<>();
    private final long termNanos;
    private boolean unbacked;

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
      return Math.min(termNanos, MAX_NAME_NANOS);
    }

    /** Adds a rename's target, to which the kernel carries over the term of the old name. */
    void addRenamed(Inode from, long node, Inode directory, Name name) {
      if (addName(node, directory, name) == 0
          && from.namesKeptUntilNanos.orElse(startNanos) - startNanos > 0) {
        entries.add(new Entry(node, name));
        unbacked = true;
      }
    }

    /** Must be called when the reply has been written, or never will be. */
    void sent() {
      long now = System.nanoTime();
      sentNanos.complete(now);
      if (unbacked) {
        var unused = takeBack(now);
      } else if (termNanos > 0 && now - startNanos > termNanos / 20) {
        // The kernel counts from now, so after a pause its term would outlast the volume's.
        var unused = recall();
      }
      int listed = entries.size();
      if (listed > 1) {
        room.addAndGet(-listed);
        delayedExecutor(termNanos, NANOSECONDS, Runnable::run)
            .execute(() -> room.addAndGet(listed));
      }
    }

    private CompletableFuture<?> recall() {
      return expirers.isShutdown()
          ? completedFuture(null)
          : sentNanos.thenCompose(sent -> takeBack(sent + SETTLE_NANOS));
    }

    /** Names go first: that waits for a lookup in which the kernel is still making the inode. */
    private CompletableFuture<?> takeBack(long notBeforeNanos) {
      long delayNanos = notBeforeNanos - System.nanoTime();
      long waitOutNanos = delayNanos + (entries.isEmpty() ? 0 : MAX_NAME_NANOS);
      CompletableFuture<Boolean> namesGone =
          new CompletableFuture<Boolean>().completeOnTimeout(true, waitOutNanos, NANOSECONDS);
      if (canExpireNames && waitOutNanos > 0 && !entries.isEmpty()) {
        delayedExecutor(delayNanos, NANOSECONDS, expirers).execute(() -> expireNames(namesGone));
      }
      return namesGone.thenRun(() -> nodes.forEach(notifier::dropAttributes));
    }

    private void expireNames(CompletableFuture<Boolean> gone) {
      for (Entry entry : entries) {
        if (!gone.isDone()) {
          notifier.expireName(entry.directory(), entry.name());
        }
      }
      gone.complete(true);
    }
  }
}
