package dev.berth.metatable;

import dev.berth.Bytes;

/** What a checkpoint asks of whoever knows the meaning of rows. It is called off the strand. */
public interface Upkeep {
  /**
   * Returns a row's value with any file data in it moved to the node's packs, or else the same
   * value. Data rides in rows only as far as the journal.
   */
  Bytes settle(Row row);

  /** Returns whether a row has outlived its use, and may be deleted. */
  boolean isObsolete(Row row);
}
