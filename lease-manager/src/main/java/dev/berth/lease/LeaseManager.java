package dev.berth.lease;

import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Grants nodes the lead of directories. Thread-safe; no method blocks.
 *
 * <p>All of a node's leases belong to its session, and one message renews them all. They end with
 * the session.
 */
public interface LeaseManager {
  /**
   * A node's standing.
   *
   * @param id changes if the session ran out, and then the node leads nothing
   * @param validFor counted from when the node sent its request
   */
  record Session(long id, Duration validFor) {}

  /** Starts or extends a node's session. */
  CompletableFuture<Session> renew(long node);

  /** Gives the node those directories that are free, and returns who leads each. */
  CompletableFuture<List<Long>> acquire(long node, List<DirectoryId> directories);

  /** Frees those of the directories that the node leads. */
  CompletableFuture<Void> release(long node, List<DirectoryId> directories);
}
