package dev.berth.client.leader;

import dev.berth.client.inode.InodeId;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Lru;
import java.time.Duration;

/**
 * Tells the files that several nodes keep writing. The sole right to buffer would go back and forth
 * between them at each write, so none gets it, and their writes share commits instead. Confined to
 * the strand.
 */
final class Rivalries {
  /** The node that asked last, and how often the asker has changed without a pause. */
  private record Run(Peer node, int turns, long turnedAtNanos) {}

  /** One node that takes over from another is no rival. */
  private static final int TURNS_OF_RIVALS = 3;

  private final Lru<InodeId, Run> byFile = new Lru<>(1024);
  private final long pauseNanos;

  Rivalries(Duration pause) {
    this.pauseNanos = pause.toNanos();
  }

  /** Notes that a node wants to write a file, and returns whether another keeps doing so. */
  boolean hasRival(InodeId file, Peer node, long nowNanos) {
    Run run = byFile.get(file);
    if (run == null || nowNanos - run.turnedAtNanos() > pauseNanos) {
      run = new Run(node, 0, nowNanos);
    } else if (!run.node().equals(node)) {
      run = new Run(node, Math.min(run.turns() + 1, TURNS_OF_RIVALS), nowNanos);
    }
    byFile.put(file, run, 1);
    return run.turns() == TURNS_OF_RIVALS;
  }
}
