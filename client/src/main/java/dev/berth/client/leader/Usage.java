package dev.berth.client.leader;

import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Who has been using each directory that this node leads. A directory moves to a node that alone
 * has been changing it, or that alone has been reading it for a while. Confined to the strand.
 */
final class Usage {
  private static final int CHANGES_TO_MOVE = 3;
  private static final int READS_TO_MOVE = 16;

  /** One node's unbroken run of requests. */
  private static final class Streak {
    long node;
    int length;
    long lastNanos;
    boolean hadRival;
    long rivalNanos;

    void add(long user, long nowNanos) {
      if (length > 0 && user != node) {
        hadRival = true;
        rivalNanos = lastNanos;
        length = 0;
      }
      node = user;
      length = Math.min(length + 1, READS_TO_MOVE);
      lastNanos = nowNanos;
    }

    boolean isAloneSince(long nanos) {
      return !hadRival || rivalNanos - nanos < 0;
    }
  }

  private record Streaks(Streak changes, Streak all) {}

  private final Map<DirectoryId, Streaks> byDirectory = new HashMap<>();
  private final long quietNanos;

  Usage(Duration leasePeriod) {
    this.quietNanos = leasePeriod.toNanos() / 5;
  }

  /** Notes a call, and returns whether its sender should lead its directory. */
  boolean note(Call call, long nowNanos) {
    Request<?> request = call.request();
    Streaks streaks =
        byDirectory.computeIfAbsent(
            call.directory(), absent -> new Streaks(new Streak(), new Streak()));
    streaks.all().add(call.sender().node(), nowNanos);
    if (request instanceof Request.Read
        && !(request instanceof Request.Borrow borrow && borrow.right() != Right.READ)) {
      return streaks.all().length >= READS_TO_MOVE
          && streaks.all().isAloneSince(nowNanos - quietNanos);
    }
    Streak changes = streaks.changes();
    changes.add(call.sender().node(), nowNanos);
    // A write may be the answer to a recall, which a hand-over would wait for.
    boolean mayWait = !(request instanceof Request.Write || request instanceof Request.Respill);
    // One change is enough only if no other node is even reading, or two would pass it to and fro.
    boolean isIdleElsewhere =
        !changes.hadRival && streaks.all().isAloneSince(nowNanos - quietNanos);
    return mayWait
        && changes.isAloneSince(nowNanos - quietNanos)
        && (changes.length >= CHANGES_TO_MOVE || isIdleElsewhere);
  }

  void forget(DirectoryId directory) {
    byDirectory.remove(directory);
  }
}
