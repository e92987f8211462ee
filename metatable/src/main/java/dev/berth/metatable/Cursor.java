package dev.berth.metatable;

import org.jspecify.annotations.Nullable;

/** Walks rows in the order of their keys, deletions included. */
interface Cursor {
  /**
   * Returns the current row, or null at the end.
   *
   * @throws Pending if it must be fetched first; the cursor can then be asked again
   */
  @Nullable Row peek();

  /** Moves past the row that {@link #peek} returned. */
  void advance();
}
