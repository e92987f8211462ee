package dev.berth.lease.zookeeper;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Works out until when ZooKeeper is sure to keep a session.
 *
 * <p>The ensemble's leader ends a session one timeout after it last heard of it. A committed write
 * proves that the session is alive and its server in the quorum, but not that the leader has
 * restarted the timeout: a follower reports its clients only every half tick, and may be cut off
 * first. So the timeout is counted from an earlier write, whose report had time to go ahead of the
 * latest one. A timeout is two ticks or more, so a third of it is time enough.
 */
final class Validity {
  private record Write(long sentNanos, long answeredNanos) {}

  private final long timeoutNanos;
  private final Deque<Write> unreported = new ArrayDeque<>();
  private long reportedNanos;

  /** Starts from a moment before the session was made, which the leader does itself. */
  Validity(long timeoutNanos, long dialedNanos) {
    this.timeoutNanos = timeoutNanos;
    this.reportedNanos = dialedNanos;
  }

  /** Takes note of a committed write, and returns until when the session will last. */
  long prove(long sentNanos, long answeredNanos) {
    while (!unreported.isEmpty()
        && sentNanos - unreported.getFirst().answeredNanos() >= timeoutNanos / 3) {
      reportedNanos = unreported.removeFirst().sentNanos();
    }
    // Forgetting a write errs on the safe side, and keeps the queue short.
    if (unreported.isEmpty() || sentNanos - unreported.getLast().sentNanos() > timeoutNanos / 50) {
      unreported.add(new Write(sentNanos, answeredNanos));
    }
    // The margin is for clocks that run at slightly different rates.
    return reportedNanos + timeoutNanos - timeoutNanos / 20;
  }
}
