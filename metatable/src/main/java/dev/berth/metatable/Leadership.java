package dev.berth.metatable;

import dev.berth.BerthException;
import dev.berth.prt.format.DirectoryId;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What metatables ask of, and tell, whoever holds their leases. Called on the strand. */
public interface Leadership {
  /** Tries to get a directory opened for a transaction, which runs again when this completes. */
  CompletableFuture<Void> obtain(DirectoryId directory, long seniority);

  /** Takes the leases of new directories, before any other node can learn of them. */
  CompletableFuture<Void> born(List<DirectoryId> directories);

  /** Learns that a directory's journal has grown. */
  void committed(DirectoryId directory);

  /** Returns whether the leases are sure not to have lapsed. */
  boolean isInForce();

  boolean mayEvict(DirectoryId directory);

  /** Gives back the lease of a directory that has been committed and closed. */
  CompletableFuture<Void> release(DirectoryId directory, boolean journaled);

  /**
   * Closes a directory that has no changes here, and that another node turns out to have written.
   */
  CompletableFuture<Void> outdated(DirectoryId directory);

  /** Learns that another node's commit has taken the place of one with this node's changes. */
  void fenced(BerthException cause);
}
