package dev.berth.client.node;

import dev.berth.client.Content;
import dev.berth.client.inode.Edit;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentCursor;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.ExtentStream;
import dev.berth.prt.data.Holds;
import java.io.InputStream;
import java.util.Optional;

/** An extent list, and the means to read it. */
record NodeContent(DataStore data, ExtentList extents, Origin origin) implements Content {
  /** What content came from, and so whether the collector may have taken its blocks. */
  interface Origin {
    /**
     * Returns an epoch whose cut, like all before, has spared the blocks, or {@link Holds#NEVER}.
     */
    long safeInEpoch();

    /** Looks for the same bytes afresh. */
    Optional<NodeContent> again();
  }

  @Override
  public long size() {
    return extents.size();
  }

  @Override
  public InputStream stream(long offset, long length) {
    Edit.checkRange(offset, length);
    long from = Math.min(offset, size());
    long count = Math.min(length, size() - from);
    return new ExtentStream(data, extents, from, from + count, count).holding(extents);
  }

  @Override
  public long nextData(long offset) {
    Edit.checkRange(offset, 0);
    Extent next = new ExtentCursor(data, extents, offset, size()).next();
    return next == null ? size() : next.offset();
  }

  @Override
  public long nextHole(long offset) {
    Edit.checkRange(offset, 0);
    ExtentCursor cursor = new ExtentCursor(data, extents, offset, size());
    long end = Math.min(offset, size());
    for (Extent next = cursor.next(); next != null && next.offset() == end; next = cursor.next()) {
      end = next.end();
    }
    return end;
  }

  @Override
  public String toString() {
    return size() + " bytes of content";
  }
}
