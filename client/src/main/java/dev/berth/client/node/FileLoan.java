package dev.berth.client.node;

import dev.berth.client.inode.Inode;
import dev.berth.client.protocol.Reply;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a file's leader has lent this node. Its {@link WriteBack} guards it. */
final class FileLoan {
  /** The moment at which a loan was asked for. */
  record Asked(long atNanos, long changes) {}

  private final Scheduler scheduler;
  private long changes;
  private long untilNanos;
  private boolean toWrite;
  private long version;
  private long size;
  private @Nullable Inode inode;

  FileLoan(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  Asked ask() {
    return new Asked(scheduler.nanoTime(), changes);
  }

  /** Takes a loan, unless a recall or a write has overtaken it. */
  void take(Asked asked, Reply.Lent lent, boolean forWriting) {
    if (asked.changes() == changes && lent.time().isPresent()) {
      untilNanos = asked.atNanos() + lent.time().get().toNanos();
      toWrite = forWriting;
      inode = forWriting ? null : lent.file().inode();
      if (forWriting) {
        follow(lent.file().inode());
      }
    }
  }

  void giveBack() {
    changes++;
    toWrite = false;
    inode = null;
  }

  /** Notes the result of one of this node's writes. */
  void wrote(Inode written) {
    changes++;
    follow(written);
  }

  private void follow(Inode basis) {
    version = basis.contentVersion();
    size = basis.body().size();
  }

  /** Returns the size that buffered writes follow. */
  long size() {
    return size;
  }

  /** Returns the version that buffered writes follow. */
  long version() {
    return version;
  }

  /** Returns the inode, if nobody can have changed it. */
  Optional<Inode> cached() {
    return Optional.ofNullable(untilNanos - scheduler.nanoTime() > 0 ? inode : null);
  }

  /** Returns whether nobody can read the file without asking this node, for that long yet. */
  boolean mayBuffer(Duration time) {
    return toWrite && untilNanos - scheduler.nanoTime() > time.toNanos();
  }
}
