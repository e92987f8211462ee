package dev.berth.client.node;

import dev.berth.client.inode.Inode;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Right;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a file's leader has lent this node. Its {@link WriteBack} guards it. */
final class FileLoan {
  /** The moment at which a right was asked for. */
  record Asked(Right right, long atNanos, long recalls, long writes) {}

  private final Scheduler scheduler;
  private final Map<Right, Long> untilNanos = new EnumMap<>(Right.class);
  private long recalls;
  private long writes;
  private long version;
  private long size;
  private @Nullable Inode inode;
  private @Nullable Asked refused;

  FileLoan(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  Asked ask(Right right) {
    return new Asked(right, scheduler.nanoTime(), recalls, writes);
  }

  /**
   * Takes a loan, unless a recall has overtaken it, or a write has overtaken the inode that it
   * rests on.
   */
  void take(Asked asked, Reply.Lent lent) {
    Right right = asked.right();
    if (lent.time().isEmpty()) {
      refused = asked;
    } else if (asked.recalls() == recalls && (asked.writes() == writes || right == Right.SHARE)) {
      untilNanos.put(right, asked.atNanos() + lent.time().get().toNanos());
      if (right == Right.READ) {
        inode = lent.file().inode();
      } else if (right == Right.WRITE) {
        follow(lent.file().inode());
      }
    }
  }

  void giveBack(Right right) {
    recalls++;
    untilNanos.remove(right);
  }

  /** Notes the result of one of this node's writes. */
  void wrote(Inode written) {
    writes++;
    follow(written);
  }

  private void follow(Inode basis) {
    version = basis.contentVersion();
    size = basis.body().size();
  }

  /** Returns the size that writes follow, under {@link Right#WRITE}. */
  long size() {
    return size;
  }

  /** Returns the version that they follow. */
  long version() {
    return version;
  }

  /** Returns the inode, if nobody can have changed it. */
  Optional<Inode> cached() {
    return Optional.ofNullable(has(Right.READ, Duration.ZERO) ? inode : null);
  }

  /** Returns whether it has a right for that long yet. */
  boolean has(Right right, Duration time) {
    Long until = untilNanos.get(right);
    return until != null && until - scheduler.nanoTime() > time.toNanos();
  }

  boolean wasRefused(Right right, Duration within) {
    return refused != null
        && refused.right() == right
        && scheduler.nanoTime() - refused.atNanos() < within.toNanos();
  }
}
