package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One process's life as a writer, and the source of its object ids and inode numbers. Its number is
 * claimed in the store before the first write, so a process that only reads has none. Thread-safe.
 */
public final class Incarnation {
  /** An inode number is an incarnation's number followed by a counter of this many bits. */
  public static final int INODE_COUNTER_BITS = 36;

  private static final long MAX_NUMBER = Long.MAX_VALUE >>> INODE_COUNTER_BITS;
  private static final int MAX_SPREAD = 256;

  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Once<Long> claim = new Once<>(() -> claimAfterNewest(1));
  private final AtomicLong objects = new AtomicLong();
  private final AtomicLong inodes = new AtomicLong();

  public Incarnation(ObjectStore store, Scheduler scheduler) {
    this.log = new NumberedLog(store, Keys.INCARNATIONS, Kind.INCARNATION);
    this.scheduler = scheduler;
  }

  /** Claims the number unless that has been done. The other methods need it. */
  public CompletableFuture<Long> claim() {
    return claim.get();
  }

  public long number() {
    return claim.result().orElseThrow(() -> new IllegalStateException("no number is claimed"));
  }

  /** Returns whether {@code writer} is this incarnation. It needs no claim. */
  public boolean is(long writer) {
    return claim.result().equals(Optional.of(writer));
  }

  public ObjectId nextObjectId() {
    return new ObjectId(number(), objects.incrementAndGet());
  }

  public long nextInodeNumber() {
    long counter = inodes.incrementAndGet();
    if (counter >>> INODE_COUNTER_BITS != 0) {
      throw new BerthException(
          Errno.ENOSPC, "this process has used all its inode numbers; restart it");
    }
    return number() << INODE_COUNTER_BITS | counter;
  }

  /** Numbers need only be unique, so processes that start together spread out after a clash. */
  private CompletableFuture<Long> claimAfterNewest(int spread) {
    return log.newest()
        .thenCompose(
            newest -> {
              long number = newest + 1 + scheduler.random().nextInt(spread);
              if (number > MAX_NUMBER) {
                throw new BerthException(
                    Errno.ENOSPC, "the volume has used all its writer numbers");
              }
              Encoder record =
                  Kind.INCARNATION
                      .encoder()
                      .u64(scheduler.random().nextLong())
                      .time(scheduler.now());
              return log.append(number, record)
                  .thenCompose(
                      won ->
                          won
                              ? completedFuture(number)
                              : claimAfterNewest(Math.min(MAX_SPREAD, 4 * spread)));
            });
  }
}
