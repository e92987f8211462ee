package dev.berth.prt.data;

import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Slice;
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
  private long windowBytes;
  private long positionAtRefill;
  private long servedAtRefill;
  private long position;
  private @Nullable Slice block;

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
    this.positionAtRefill = from;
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
    if (block != null) {
      // An idle stream must not keep a whole fetch alive.
      block = block.detached();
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
      block.copyTo((int) (extent.sourceOffset() + position - dataStart), bytes, offset, count);
      if (position + count == extent.end()) {
        queued.removeFirst();
        block = null;
      }
    }
    position += count;
    return count;
  }

  private Slice load(Extent extent) {
    if (!(extent.source() instanceof Extent.Stored stored)) {
      return Slice.of(((Extent.Inline) extent.source()).bytes().toArray());
    }
    Slice content = data.readNow(stored.address());
    if (extent.length() > content.length() - extent.sourceOffset()) {
      throw Damage.of(Keys.data(stored.address().object()), "a block is shorter than its extent");
    }
    return content;
  }

  /** Tops the queue up when it is half empty, so that neighbouring blocks share a request. */
  private void refill() {
    if (queuedTo == end
        || queuedTo > position + windowBytes / 2
        || queued.size() > MAX_QUEUED_EXTENTS / 2) {
      return;
    }
    resizeWindow();
    List<BlockAddress> blocks = new ArrayList<>();
    while (queuedTo < end
        && queuedTo <= position + windowBytes
        && queued.size() < MAX_QUEUED_EXTENTS) {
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

  /** It at most doubles, since a share that was measured over a moment may not last. */
  private void resizeWindow() {
    RangeCache ranges = data.ranges();
    long served = ranges.servedBytes();
    long wanted = Math.max(firstWindowBytes, 2 * (position - start));
    long fair = ranges.aheadBytes(position - positionAtRefill, served - servedAtRefill);
    windowBytes =
        Math.min(Math.min(wanted, fair), Math.max(2 * windowBytes, ranges.maxFetchBytes()));
    positionAtRefill = position;
    servedAtRefill = served;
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
