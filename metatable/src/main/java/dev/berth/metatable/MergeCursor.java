package dev.berth.metatable;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Walks several cursors as one. Where they share a key, the earliest in the list wins. */
final class MergeCursor implements Cursor {
  private final List<Cursor> newestFirst;
  private final List<Cursor> atLeast = new ArrayList<>();

  MergeCursor(List<Cursor> newestFirst) {
    this.newestFirst = newestFirst;
  }

  @Override
  public @Nullable Row peek() {
    Row least = null;
    for (Cursor cursor : newestFirst) {
      Row row = cursor.peek();
      if (row != null) {
        int order = least == null ? -1 : row.key().compareTo(least.key());
        if (order < 0) {
          least = row;
          atLeast.clear();
        }
        if (order <= 0) {
          atLeast.add(cursor);
        }
      }
    }
    return least;
  }

  @Override
  public void advance() {
    atLeast.forEach(Cursor::advance);
    atLeast.clear();
  }
}
