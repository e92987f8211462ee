package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.runtime.Pending;
import java.util.BitSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Walks several cursors as one. Where they share a key, the earliest in the list wins. */
final class MergeCursor implements Cursor {
  /** A cursor, and the row that it is at. */
  private record Head(Row row, int rank) implements Comparable<Head> {
    @Override
    public int compareTo(Head other) {
      int order = row.key().compareTo(other.row.key());
      return order != 0 ? order : Integer.compare(rank, other.rank);
    }
  }

  private final List<Cursor> newestFirst;
  private final Queue<Head> heads = new PriorityQueue<>();

  /** The cursors that have moved, and whose rows are not among the heads yet. */
  private final BitSet moved = new BitSet();

  MergeCursor(List<Cursor> newestFirst) {
    this.newestFirst = newestFirst;
    moved.set(0, newestFirst.size());
  }

  @Override
  public @Nullable Row peek() {
    // All are asked before any is waited for, so that they fetch their blocks at the same time.
    Pending first = null;
    for (int rank = moved.nextSetBit(0); rank >= 0; rank = moved.nextSetBit(rank + 1)) {
      try {
        Row row = newestFirst.get(rank).peek();
        if (row != null) {
          heads.add(new Head(row, rank));
        }
        moved.clear(rank);
      } catch (Pending pending) {
        first = first == null ? pending : first;
      }
    }
    if (first != null) {
      throw first;
    }
    return heads.isEmpty() ? null : heads.element().row();
  }

  @Override
  public void advance() {
    Bytes key = heads.element().row().key();
    do {
      int rank = heads.remove().rank();
      newestFirst.get(rank).advance();
      moved.set(rank);
    } while (!heads.isEmpty() && heads.element().row().key().equals(key));
  }
}
