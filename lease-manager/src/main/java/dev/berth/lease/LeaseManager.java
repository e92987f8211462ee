package dev.berth.lease;

import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Grants nodes the lead of directories. Thread-safe; no method blocks.
 *
 * <p>All of a node's leases belong to its session and end with it. One exchange renews them all,
 * and takes and frees any number. A node has one exchange under way at a time. If it fails, any
 * part of it may have happened, and the node asks for the same again with a higher sequence number.
 */
public interface LeaseManager {
  /** Stands for no session. */
  long NO_SESSION = 0;

  /**
   * What a node asks for. Releases happen first.
   *
   * @param session its session, or {@link #NO_SESSION} to start one, which ends any that it had
   * @param sequence grows with each of the node's asks, so that a late one changes nothing
   */
  record Ask(
      Peer node, long session, long sequence, List<Release> releases, List<DirectoryId> wanted) {}

  /**
   * A lease that is given back. One that the node does not hold is ignored.
   *
   * @param journaled whether the directory has, or may have, a journal
   */
  record Release(DirectoryId directory, boolean journaled) {}

  /**
   * What a node gets.
   *
   * @param session {@link #NO_SESSION} if the one it named is over; then it leads nothing
   * @param validFor how long its leases are sure to last, counted from when it asked
   * @param unsettled whether a session has lately run out. Its node may only be stalled, with a
   *     commit on its way, so a new leader does well to fence a journal before it takes changes.
   * @param leases one for each directory wanted
   */
  record Grant(long session, Duration validFor, boolean unsettled, List<Lease> leases) {
    public static final Grant OVER = new Grant(NO_SESSION, Duration.ZERO, false, List.of());
  }

  /**
   * Who leads a directory: the asker, if it was free.
   *
   * @param version zero if unknown. Two leases on directories of one birth table have the same
   *     version only if no journal of that table has changed hands in between.
   */
  record Lease(Peer leader, long version) {}

  /** A node with a live session, and how many directories it leads. */
  record Member(Peer peer, int leases) {}

  CompletableFuture<Grant> exchange(Ask ask);

  /** Ends a session, all of whose changes are committed, so that nobody waits for it to run out. */
  CompletableFuture<Void> leave(long node, long session);

  CompletableFuture<List<Member>> members();
}
