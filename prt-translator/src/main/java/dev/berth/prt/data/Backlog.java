package dev.berth.prt.data;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.prt.cache.SpillArea;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Packs that queue for the store, on a node with a local disk. The oldest are uploaded, until they
 * fill a window of memory, and the rest are spilled until their turn. Thread-safe; no method waits.
 */
public final class Backlog {
  private record Turn(Pack pack, CompletableFuture<Void> ended) {}

  private final ObjectStore store;
  private final SpillArea spill;
  private final long windowBytes;
  private final Consumer<BerthException> onLoss;

  // Guarded by this. Requests start outside the lock, since their callbacks may run at once.
  private final NavigableMap<ObjectId, Turn> waiting = new TreeMap<>();
  private final NavigableMap<ObjectId, Pack> waitingInMemory = new TreeMap<>();
  private CompletableFuture<Void> nextSpill = new CompletableFuture<>();
  private long uploadingBytes;
  private long parkedBytes;
  private boolean spilling;
  private @Nullable BerthException loss;

  /**
   * Makes one whose window, with the pack that overfills it, is under two thirds of the write
   * budget.
   *
   * @param onLoss hears that a spilled pack cannot be read back. Nothing is uploaded from then on,
   *     since nobody can tell which of the later changes name its blocks.
   */
  public Backlog(
      ObjectStore store, SpillArea spill, long budgetBytes, Consumer<BerthException> onLoss) {
    this.store = store;
    this.spill = spill;
    this.windowBytes = budgetBytes * 2 / 5;
    this.onLoss = onLoss;
  }

  /** Stores a pack in its turn. After a failure it may be brought again. */
  CompletableFuture<Void> upload(Pack pack) {
    Turn turn = new Turn(pack, new CompletableFuture<>());
    synchronized (this) {
      if (loss != null) {
        return failedFuture(loss);
      }
      waiting.put(pack.id, turn);
      if (!pack.isSpilled()) {
        waitingInMemory.put(pack.id, pack);
      }
    }
    advance();
    return turn.ended();
  }

  /** Returns the size of the packs that take no memory now. */
  synchronized long parkedBytes() {
    return parkedBytes;
  }

  /** Completes when another pack has left memory for the disk. */
  synchronized CompletableFuture<Void> nextSpill() {
    return nextSpill;
  }

  private void advance() {
    List<Turn> due = new ArrayList<>();
    Pack youngest = null;
    synchronized (this) {
      while (!waiting.isEmpty() && uploadingBytes < windowBytes) {
        Turn turn = waiting.pollFirstEntry().getValue();
        waitingInMemory.remove(turn.pack().id);
        uploadingBytes += turn.pack().bytes();
        parkedBytes -= turn.pack().isSpilled() ? turn.pack().bytes() : 0;
        due.add(turn);
      }
      if (!spilling && !waitingInMemory.isEmpty()) {
        spilling = true;
        youngest = waitingInMemory.lastEntry().getValue();
      }
    }
    due.forEach(this::start);
    if (youngest != null) {
      Pack pack = youngest;
      Futures.listen(
          spill.write(pack.inMemory()),
          place -> spilled(pack, place),
          failure -> spilled(pack, Optional.empty()));
    }
  }

  /** If there was no room, the next pack to arrive or to be stored brings another attempt. */
  private void spilled(Pack pack, Optional<SpillArea.Spilled> place) {
    CompletableFuture<Void> news;
    synchronized (this) {
      spilling = false;
      if (place.isEmpty()) {
        return;
      }
      if (waitingInMemory.remove(pack.id) == null) {
        place.get().release();
      } else {
        pack.moveTo(place.get());
        parkedBytes += pack.bytes();
      }
      news = nextSpill;
      nextSpill = new CompletableFuture<>();
    }
    advance();
    news.complete(null);
  }

  private void start(Turn turn) {
    Pack pack = turn.pack();
    Futures.listen(
        pack.parts().whenComplete(this::noteLoss).thenCompose(parts -> store.put(pack.key, parts)),
        unused -> {
          pack.release();
          synchronized (this) {
            uploadingBytes -= pack.bytes();
          }
          advance();
          turn.ended().complete(null);
        },
        failure -> failed(turn, failure));
  }

  private void noteLoss(@Nullable List<byte[]> parts, @Nullable Throwable failure) {
    if (failure != null && Futures.cause(failure) instanceof BerthException lost) {
      synchronized (this) {
        loss = lost;
      }
      onLoss.accept(lost);
    }
  }

  /** Those behind it fail too, or a sync would hear of an outage only when each had timed out. */
  private void failed(Turn turn, Throwable failure) {
    List<Turn> turns = new ArrayList<>(List.of(turn));
    synchronized (this) {
      uploadingBytes -= turn.pack().bytes();
      parkedBytes += turn.pack().isSpilled() ? turn.pack().bytes() : 0;
      turns.addAll(waiting.values());
      waiting.clear();
      waitingInMemory.clear();
    }
    turns.forEach(each -> each.ended().completeExceptionally(failure));
  }
}
