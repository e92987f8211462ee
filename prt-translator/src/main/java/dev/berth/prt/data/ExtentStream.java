package dev.berth.prt.data;

import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads a range of a file. The further it has read, the further it fetches ahead, across objects.
 * It waits for the store, and is not thread-safe.
 */
public final class ExtentStream extends InputStream {
  private static final int MAX_QUEUED_EXTENTS = 4096;

  private final DataStore data;
  private final ExtentCursor cursor;
  private final long start;
  private final long end;
  private final long firstWindowBytes;
  private final Deque<Extent> queued = new ArrayDeque<>();
  private Runnable release = () -> {};
  private long queuedTo;
  private long position;
  private byte @Nullable [] block;

  /**
   * Opens a range that lies within the content.
   *
   * @param firstWindowBytes how much of it the caller is sure to read
   */
  public ExtentStream(
      DataStore data, ExtentList content, long from, long to, long firstWindowBytes) {
    this.data = data;
    this.cursor = new ExtentCursor(data, content, from, to);
    this.start = from;
    this.end = to;
    this.firstWindowBytes = firstWindowBytes;
    this.queuedTo = from;
    this.position = from;
  }

  /** Keeps the collector from some content, which holds the range, until its end or close. */
  public ExtentStream holding(ExtentList content) {
    if (position < end && content.namesPacks()) {
      release = data.holds().whileRead(this, content);
    }
    return this;
  }

  @Override
  public void close() {
    release.run();
  }

  public long position() {
    return position;
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  /** Reads all that is asked for, unless the range ends first. */
  @Override
  public int read(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (position == end && length > 0) {
      return -1;
    }
    int total = (int) Math.min(length, end - position);
    for (int done = 0; done < total; ) {
      done += readSome(bytes, offset + done, total - done);
    }
    if (position == end) {
      release.run();
    }
    return total;
  }

  private int readSome(byte[] bytes, int offset, int length) {
    refill();
    Extent extent = queued.peekFirst();
    long dataStart = extent == null ? end : extent.offset();
    int count;
    if (extent == null || position < dataStart) {
      count = (int) Math.min(length, dataStart - position);
      Arrays.fill(bytes, offset, offset + count, (byte) 0);
    } else {
      count = (int) Math.min(length, extent.end() - position);
      if (block == null) {
        block = load(extent);
      }
      System.arraycopy(
          block, (int) (extent.sourceOffset() + position - dataStart), bytes, offset, count);
      if (position + count == extent.end()) {
        queued.removeFirst();
        block = null;
      }
    }
    position += count;
    return count;
  }

  private byte[] load(Extent extent) {
    if (!(extent.source() instanceof Extent.Stored stored)) {
      return ((Extent.Inline) extent.source()).bytes().toArray();
    }
    byte[] content = data.readNow(stored.address());
    if (extent.length() > content.length - extent.sourceOffset()) {
      throw Damage.of(Keys.data(stored.address().object()), "a block is shorter than its extent");
    }
    return content;
  }

  /** Tops the queue up when it is half empty, so that neighbouring blocks share a request. */
  private void refill() {
    long window =
        Math.min(data.ranges().maxAheadBytes(), Math.max(firstWindowBytes, 2 * (position - start)));
    if (queuedTo == end
        || queuedTo > position + window / 2
        || queued.size() > MAX_QUEUED_EXTENTS / 2) {
      return;
    }
    List<BlockAddress> blocks = new ArrayList<>();
    while (queuedTo < end && queuedTo <= position + window && queued.size() < MAX_QUEUED_EXTENTS) {
      Extent next = cursor.next();
      queuedTo = next == null ? end : next.end();
      if (next != null) {
        queued.addLast(next);
        if (next.source() instanceof Extent.Stored stored
            && data.packs().unstored(stored.address()) == null) {
          blocks.add(data.placeOf(stored.address()));
        }
      }
    }
    // A small file's only block is about to be read anyway.
    if (blocks.size() > 1 || queued.size() > 1) {
      prefetch(blocks);
    }
  }

  /** Writers that took turns have their blocks side by side in their own objects. */
  private void prefetch(List<BlockAddress> inFileOrder) {
    Map<ObjectId, List<BlockAddress>> byObject = new LinkedHashMap<>();
    inFileOrder.forEach(
        block -> byObject.computeIfAbsent(block.object(), id -> new ArrayList<>()).add(block));
    List<BlockAddress> blocks = byObject.values().stream().flatMap(List::stream).toList();
    for (int i = 0; i < blocks.size(); ) {
      BlockAddress first = blocks.get(i);
      int length = 0;
      for (; i < blocks.size() && follows(blocks.get(i), first, length); i++) {
        length += blocks.get(i).storedBytes();
      }
      if (!data.ranges().prefetch(Keys.data(first.object()), first.offset(), length)) {
        return;
      }
    }
  }

  private boolean follows(BlockAddress next, BlockAddress first, int length) {
    return next.object().equals(first.object())
        && next.offset() == first.offset() + length
        && length < data.ranges().maxAheadBytes();
  }
}
