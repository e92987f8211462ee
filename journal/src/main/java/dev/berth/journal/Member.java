package dev.berth.journal;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Something whose changes {@link GroupCommit} commits. It is called on the strand. */
public interface Member {
  /** Sets all changes so far aside for a commit. Later ones belong to the next. */
  Share cut();

  /**
   * Returns whether its next commit follows another writer's, and so has two phases even alone. One
   * that may well be fenced says no, so as not to take others with it.
   */
  default boolean takesJournalOver() {
    return false;
  }

  /** One member's part in one commit. */
  interface Share {
    /** Stores the objects that the changes name. It is called again after a failure. */
    CompletableFuture<Void> prepare();

    /** Adds what goes into a journal, if anything does. */
    void addTo(Map<Journal, Batch> batches);

    /** Learns that the changes are durable. */
    void committed();
  }
}
