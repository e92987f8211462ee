package dev.berth.journal;

import dev.berth.Bytes;
import java.util.Optional;

/**
 * What one commit adds to one journal.
 *
 * @param changes opaque to the journal
 * @param checkpoint a newer base for replay, if one is ready
 */
public record Batch(Bytes changes, Optional<Checkpoint> checkpoint) {
  /** Changes nothing, and only takes a number. */
  public static final Batch EMPTY = new Batch(Bytes.EMPTY, Optional.empty());

  /**
   * A directory's state as of one segment, which makes that segment and all before it needless.
   *
   * @param state opaque to the journal; it names tables that are already stored
   */
  public record Checkpoint(long throughSequence, Bytes state) {}
}
