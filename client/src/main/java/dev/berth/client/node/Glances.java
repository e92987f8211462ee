package dev.berth.client.node;

import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Reply;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.util.Optional;
import java.util.function.Function;

/**
 * The inodes of quiet directories and laminated files that other nodes lead, on loan. A kernel
 * stats each directory of each path, which would otherwise make a hot spot of the leaders near the
 * root. Thread-safe.
 */
final class Glances {
  private record Cached(Inode inode, long untilNanos) {}

  private final Scheduler scheduler;

  // Guarded by this.
  private final Lru<Long, Cached> byNumber = new Lru<>(4096);
  private long recalls;

  Glances(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  synchronized Optional<Inode> cached(InodeId id) {
    return Optional.ofNullable(byNumber.get(id.number()))
        .filter(cached -> cached.untilNanos() - scheduler.nanoTime() > 0)
        .map(Cached::inode)
        .filter(inode -> inode.id().equals(id));
  }

  /** Is called before asking. It returns what takes the answer, unless a recall overtakes that. */
  synchronized Function<Reply.Lent, Inode> expect() {
    long askedAtNanos = scheduler.nanoTime();
    long recallsBefore = recalls;
    return lent -> {
      Inode inode = lent.file().inode();
      synchronized (this) {
        if (lent.time().isPresent() && recalls == recallsBefore) {
          Cached cached = new Cached(inode, askedAtNanos + lent.time().get().toNanos());
          byNumber.put(inode.id().number(), cached, 1 + inode.notes().xattrs().size());
        }
      }
      return inode;
    };
  }

  synchronized void recall(long number) {
    recalls++;
    byNumber.remove(number);
  }
}
