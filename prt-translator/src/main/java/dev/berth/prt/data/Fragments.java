package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.Slice;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Joins small neighbouring extents into whole blocks. No method waits. */
public final class Fragments {
  /** Data is rewritten only if that leaves fewer than one extent in so many. */
  private static final int GAIN = 8;

  private static final int READS_AT_ONCE = 32;

  /** Content with the same bytes, of which all before {@code end} has been dealt with. */
  public record Batch(ExtentList content, long end) {}

  private final DataStore data;
  private final DataLayout layout;

  private Fragments(DataStore data) {
    this.data = data;
    this.layout = data.layout();
  }

  public static Fragments in(DataStore data) {
    return new Fragments(data);
  }

  public boolean isSmall(Extent extent) {
    return extent.length() * GAIN <= layout.blockBytes();
  }

  /** Takes about a page of extents from the start of a range, and rewrites them if that pays. */
  public CompletableFuture<Batch> rewrite(ExtentList content, long from, long to) {
    Deque<Extent> ahead = new ArrayDeque<>(ExtentList.within(content.extents(), from, to));
    List<Extent> batch = new ArrayList<>();
    return Futures.repeat(() -> gather(ahead, batch))
        .thenCompose(
            unused -> {
              long end = ahead.isEmpty() ? to : ahead.getFirst().offset();
              return batch.isEmpty() || batch.size() < GAIN * blocksFor(batch)
                  ? completedFuture(new Batch(content, end))
                  : copy(batch).thenApply(joined -> new Batch(content.overwrite(joined), end));
            });
  }

  private CompletableFuture<Boolean> gather(Deque<Extent> ahead, List<Extent> batch) {
    while (!ahead.isEmpty() && batch.size() < Math.max(layout.pageExtents(), 4 * GAIN)) {
      Extent next = ahead.removeFirst();
      if (next.source() instanceof Extent.Page page) {
        return data.expand(next, page)
            .thenApply(
                children -> {
                  for (int i = children.size() - 1; i >= 0; i--) {
                    ahead.addFirst(children.get(i));
                  }
                  return true;
                });
      }
      batch.add(next);
    }
    return completedFuture(false);
  }

  /** Holes stay holes, so each run between two of them needs blocks of its own. */
  private long blocksFor(List<Extent> extents) {
    long blocks = 0;
    long start = extents.get(0).offset();
    for (int i = 0; i < extents.size(); i++) {
      long end = extents.get(i).end();
      boolean last = i + 1 == extents.size();
      if (last || extents.get(i + 1).offset() != end) {
        blocks += (end - start + layout.blockBytes() - 1) / layout.blockBytes();
        start = last ? end : extents.get(i + 1).offset();
      }
    }
    return blocks;
  }

  private CompletableFuture<List<Extent>> copy(List<Extent> extents) {
    WriteBuffer buffer = data.newBuffer();
    List<Extent> joined = new ArrayList<>();
    CompletableFuture<Void> copied = Futures.done();
    for (int start = 0; start < extents.size(); start += READS_AT_ONCE) {
      List<Extent> some = extents.subList(start, Math.min(extents.size(), start + READS_AT_ONCE));
      copied =
          copied
              .thenCompose(unused -> data.packs().room())
              .thenCompose(unused -> Futures.collect(some.stream().map(this::source).toList()))
              .thenAcceptAsync(
                  sources -> write(some, sources, buffer, joined), data.scheduler()::execute);
    }
    return copied
        .thenRun(() -> joined.addAll(buffer.drain()))
        .whenComplete((unused, failure) -> buffer.discard())
        .thenApply(unused -> joined);
  }

  private CompletableFuture<byte[]> source(Extent extent) {
    return extent.source() instanceof Extent.Stored stored
        ? data.read(stored.address()).thenApply(Slice::asArray)
        : completedFuture(((Extent.Inline) extent.source()).bytes().toArray());
  }

  private static void write(
      List<Extent> extents, List<byte[]> sources, WriteBuffer buffer, List<Extent> joined) {
    for (int i = 0; i < extents.size(); i++) {
      Extent extent = extents.get(i);
      for (int done = 0; done < extent.length(); ) {
        done +=
            buffer.write(
                extent.offset() + done,
                sources.get(i),
                (int) extent.sourceOffset() + done,
                (int) extent.length() - done);
        if (buffer.isFull()) {
          joined.addAll(buffer.drain());
        }
      }
    }
  }
}
