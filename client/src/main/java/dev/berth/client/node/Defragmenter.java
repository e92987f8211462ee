package dev.berth.client.node;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Request;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.Fragments;
import dev.berth.prt.data.Holds;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Rewrites the parts of files that many small writes have left in pieces, once the writing has
 * stopped. It works on one file at a time, a batch of extents at a time, and writers may come back
 * at any moment. What it forgets or fails at is only slower to read. Thread-safe.
 */
final class Defragmenter {
  private static final int MAX_WATCHED_FILES = 1024;

  /** The small writes to a file since it was last looked at. */
  private record Writes(long from, long to, long pieces, long lastNanos) {
    Writes plus(Writes later) {
      return new Writes(
          Math.min(from, later.from),
          Math.max(to, later.to),
          pieces + later.pieces,
          later.lastNanos);
    }
  }

  private final Node node;
  private final Duration quiet;

  // Guarded by this.
  private final Map<InodeId, Writes> watched = new LinkedHashMap<>();
  private boolean armed;

  Defragmenter(Node node) {
    this.node = node;
    this.quiet = node.host.timing.leasePeriod().multipliedBy(2);
  }

  /** Notes an edit that this node has led. */
  void note(Inode file, Edit edit) {
    List<Extent> extents = file.regular().content().extents();
    if (!node.data.isLong(extents) && extents.stream().noneMatch(Extent::isPage)) {
      return;
    }
    List<Extent> added = edit.step().added();
    long pieces = added.stream().filter(Fragments.in(node.data)::isSmall).count();
    if (pieces > 0) {
      boolean placed = edit.step() instanceof Edit.Overlay;
      long from = placed ? added.stream().mapToLong(Extent::offset).min().orElseThrow() : 0;
      long to =
          placed ? added.stream().mapToLong(Extent::end).max().orElseThrow() : file.body().size();
      watch(file.id(), new Writes(from, to, pieces, node.scheduler.nanoTime()));
    }
  }

  private synchronized void watch(InodeId file, Writes writes) {
    watched.merge(file, writes, Writes::plus);
    if (watched.size() > MAX_WATCHED_FILES) {
      watched.remove(watched.keySet().iterator().next());
    }
    arm();
  }

  private synchronized void arm() {
    if (!armed && watched.values().stream().anyMatch(this::isWorthALook)) {
      armed = true;
      node.scheduler.schedule(quiet, () -> node.scheduler.execute(this::run));
    }
  }

  private boolean isWorthALook(Writes writes) {
    return writes.pieces() >= node.data.layout().pageExtents() / 4;
  }

  private void run() {
    Futures.whenEnded(
        Futures.repeat(this::rewriteNext),
        () -> {
          synchronized (this) {
            armed = node.hasEnded();
            arm();
          }
        });
  }

  private CompletableFuture<Boolean> rewriteNext() {
    return takeQuiet()
        .map(
            next ->
                Futures.ended(rewrite(next.getKey(), next.getValue())).thenApply(unused -> true))
        .orElse(completedFuture(false));
  }

  private synchronized Optional<Map.Entry<InodeId, Writes>> takeQuiet() {
    long nowNanos = node.scheduler.nanoTime();
    return watched.entrySet().stream()
        .filter(
            it ->
                !node.hasEnded()
                    && isWorthALook(it.getValue())
                    && nowNanos - it.getValue().lastNanos() >= quiet.toNanos())
        .map(Map.Entry::getKey)
        .findFirst()
        .map(file -> Map.entry(file, requireNonNull(watched.remove(file))));
  }

  private CompletableFuture<Void> rewrite(InodeId file, Writes writes) {
    AtomicLong position = new AtomicLong(writes.from());
    return Futures.repeat(
        () -> {
          if (position.get() >= writes.to()
              || node.hasEnded()
              || yieldsTo(file, position.get(), writes)) {
            return completedFuture(false);
          }
          Holds.Hold hold = node.data.holds().take();
          return rewriteBatch(file, position.get(), writes.to(), hold)
              .whenComplete((end, failure) -> hold.close())
              .thenApply(
                  end -> {
                    position.set(end);
                    return true;
                  });
        });
  }

  /** If writers have come back, the rest waits with what they do. */
  private synchronized boolean yieldsTo(InodeId file, long position, Writes writes) {
    Writes rest = new Writes(position, writes.to(), writes.pieces(), writes.lastNanos());
    return watched.computeIfPresent(file, (id, later) -> rest.plus(later)) != null;
  }

  /** Returns where the next batch starts. */
  private CompletableFuture<Long> rewriteBatch(InodeId file, long from, long to, Holds.Hold hold) {
    return node.requests
        .send(new Request.GetInode(node.requests.placeOf(file)))
        .thenApply(found -> found.inode().regular().content())
        .thenCompose(
            content ->
                Fragments.in(node.data)
                    .rewrite(content, from, to)
                    .thenCompose(
                        batch ->
                            swap(file, content, batch.content(), hold)
                                .thenApply(unused -> batch.end())));
  }

  private CompletableFuture<Void> swap(
      InodeId file, ExtentList from, ExtentList to, Holds.Hold hold) {
    if (to.equals(from)) {
      return Futures.done();
    }
    return node.requests
        .send(
            Asker.ROOT.heldBy(hold.writer()),
            new Request.Respill(node.requests.placeOf(file), from, to),
            outcome -> {})
        .thenCompose(swapped -> node.spills.shortenSoon(swapped.inode()));
  }
}
