package dev.berth.prt.data;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Walks the data extents in a range of a file, loading spilled pages as it meets them. It waits.
 */
public final class ExtentCursor {
  private final DataStore data;
  private final Deque<Extent> ahead;

  public ExtentCursor(DataStore data, ExtentList content, long from, long to) {
    this.data = data;
    this.ahead = new ArrayDeque<>(ExtentList.within(content.extents(), from, to));
  }

  /** Returns the next extent that is no page, or null at the end. */
  public @Nullable Extent next() {
    Extent first = ahead.peekFirst();
    while (first != null && first.source() instanceof Extent.Page page) {
      List<Extent> children = data.scheduler().await(data.expand(first, page));
      ahead.removeFirst();
      for (int i = children.size() - 1; i >= 0; i--) {
        ahead.addFirst(children.get(i));
      }
      first = ahead.peekFirst();
    }
    return ahead.pollFirst();
  }
}
