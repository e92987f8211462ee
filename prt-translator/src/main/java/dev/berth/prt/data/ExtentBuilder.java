package dev.berth.prt.data;

import java.util.ArrayList;
import java.util.List;

/** Builds content from front to back in bounded memory. It waits, and is not thread-safe. */
public final class ExtentBuilder {
  private final DataStore data;
  private final WriteBuffer buffer;
  private List<Extent> extents = new ArrayList<>();
  private long size;

  public ExtentBuilder(DataStore data) {
    this.data = data;
    this.buffer = data.newBuffer();
  }

  public long size() {
    return size;
  }

  public void write(byte[] bytes, int offset, int length) {
    for (int done = 0; done < length; ) {
      data.scheduler().await(data.packs().room());
      int count = buffer.write(size, bytes, offset + done, length - done);
      size += count;
      done += count;
      if (buffer.isFull()) {
        add(buffer.drain());
      }
    }
  }

  public void skip(long length) {
    size += length;
  }

  /** Appends a range that lies within other content. Only inline bytes are copied. */
  public void append(ExtentList source, long offset, long length) {
    long distance = size - offset;
    for (Extent extent : ExtentList.within(source.extents(), offset, offset + length)) {
      if (extent.source() instanceof Extent.Inline inline) {
        size = extent.offset() + distance;
        write(inline.bytes().toArray(), (int) extent.sourceOffset(), (int) extent.length());
      } else {
        add(buffer.drain());
        extents.add(extent.shift(distance));
      }
    }
    size = offset + length + distance;
    add(List.of());
  }

  /** Returns all so far, inline if that is allowed and it is small. */
  public ExtentList content(boolean mayInline) {
    add(mayInline ? buffer.drainInline() : buffer.drain());
    return new ExtentList(size, extents);
  }

  public void discard() {
    buffer.discard();
  }

  private void add(List<Extent> more) {
    extents.addAll(more);
    if (data.isLong(extents)) {
      extents =
          new ArrayList<>(
              data.scheduler().await(data.spill(new ExtentList(size, extents))).extents());
    }
  }
}
