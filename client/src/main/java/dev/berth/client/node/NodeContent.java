package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.inode.Edit;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentCursor;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.ExtentStream;
import java.io.InputStream;

/** An extent list, and the means to read it. */
record NodeContent(DataStore data, ExtentList extents) implements Content {
  /** Returns the extents of content that came from the same node. */
  static ExtentList extentsOf(Content content, DataStore data) {
    if (content instanceof NodeContent own && own.data == data) {
      return own.extents;
    }
    throw new BerthException(Errno.EINVAL, "the content belongs to another open volume");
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
    return new ExtentStream(data, extents, from, from + count, count);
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
