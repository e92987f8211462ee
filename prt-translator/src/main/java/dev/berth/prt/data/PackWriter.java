package dev.berth.prt.data;

import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Gathers blocks into data objects and uploads them. Thread-safe; no method waits.
 *
 * <p>A block has its address at once, and is read from here until its object is stored. A failed
 * upload loses nothing: the object stays, and is tried again when someone needs it stored.
 */
public final class PackWriter {
  private final ObjectStore store;
  private final Incarnation incarnation;
  private final Executor executor;
  private final int packBytes;
  private final long budgetBytes;
  private final Optional<Backlog> backlog;

  // Guarded by this. Uploads start outside the lock, since their callbacks may run at once.
  private final Map<ObjectId, Unstored> unstored = new LinkedHashMap<>();
  private @Nullable Unstored shared;
  private long ticket;
  private long unstoredBytes;
  private long heldBytes;

  private final class Unstored {
    final Pack pack = new Pack(incarnation.nextObjectId());
    final long firstTicket = ticket;
    final Once<Void> upload =
        new Once<>(
            () -> pack.filled().thenCompose(unused -> put(pack)).thenRun(() -> stored(pack)));
  }

  /** Without a backlog, every pack stays in memory and is uploaded as soon as it is closed. */
  public PackWriter(
      ObjectStore store,
      Incarnation incarnation,
      Executor executor,
      int packBytes,
      long budgetBytes,
      Optional<Backlog> backlog) {
    this.executor = executor;
    this.store = store;
    this.incarnation = incarnation;
    this.packBytes = packBytes;
    this.budgetBytes = budgetBytes;
    this.backlog = backlog;
  }

  /** Stores blocks side by side: a few in the shared pack, many as a chunk of their own. */
  List<BlockAddress> add(List<Block> blocks) {
    long bytes = blocks.stream().mapToLong(Block::storedBytes).sum();
    boolean chunk = bytes >= packBytes / 4;
    List<BlockAddress> addresses;
    Unstored target;
    boolean closed;
    synchronized (this) {
      ticket++;
      if (shared != null && shared.pack.id.writer() != incarnation.number()) {
        // What a revoked writer stored is the collector's.
        shared = null;
      }
      target = chunk || shared == null ? new Unstored() : shared;
      unstored.put(target.pack.id, target);
      unstoredBytes += bytes;
      addresses = target.pack.reserve(blocks);
      closed = chunk || target.pack.bytes() >= packBytes;
      if (!chunk) {
        shared = closed ? null : target;
      }
    }
    target.pack.fill(blocks, addresses, executor);
    if (closed) {
      // The caller may hold a lock that whoever waits for the upload needs.
      executor.execute(target.upload::start);
    }
    return addresses;
  }

  Encryption encryption() {
    return store.encryption();
  }

  Incarnation incarnation() {
    return incarnation;
  }

  /**
   * Returns a counter that is below that of no object that will take a block or get an id later.
   */
  synchronized long floor() {
    return shared == null ? incarnation.nextCounter() : shared.pack.id.counter();
  }

  /** Returns how much data is in memory on its way to the store. */
  public synchronized long bufferedBytes() {
    return unstoredBytes + heldBytes - backlog.map(Backlog::parkedBytes).orElse(0L);
  }

  /** Returns a mark that covers every block added so far. */
  public synchronized long ticket() {
    return ticket;
  }

  /** Stores every block that a ticket covers. */
  public CompletableFuture<Void> flush(long covering) {
    List<Unstored> due;
    synchronized (this) {
      if (shared != null && shared.firstTicket <= covering) {
        shared = null;
      }
      due = unstored.values().stream().filter(pack -> pack.firstTicket <= covering).toList();
    }
    return Futures.all(due.stream().map(pack -> pack.upload.get()).toList());
  }

  /** Completes when there is memory for more blocks, and fails if the store cannot make any. */
  public CompletableFuture<Void> room() {
    Optional<CompletableFuture<Void>> spill = backlog.map(Backlog::nextSpill);
    Unstored oldest;
    synchronized (this) {
      if (bufferedBytes() <= budgetBytes || unstored.isEmpty()) {
        return Futures.done();
      }
      oldest = unstored.values().stream().filter(pack -> pack != shared).findFirst().orElse(null);
    }
    CompletableFuture<Void> stored = oldest == null ? flush(ticket()) : oldest.upload.get();
    CompletableFuture<?> freed =
        spill.isPresent() ? CompletableFuture.anyOf(stored, spill.get()) : stored;
    return freed.thenCompose(unused -> room());
  }

  /**
   * Counts bytes that a writer keeps back, or gives them up if negative.
   *
   * @return false if writers hold more than their share, so that this one must add its blocks now.
   *     The rest is always free to drain, and so idle writers never block busy ones.
   */
  synchronized boolean hold(long bytes) {
    heldBytes += bytes;
    // Beside a backlog's window, half could fill the budget while nothing is there to spill.
    return heldBytes <= budgetBytes / (backlog.isPresent() ? 3 : 2);
  }

  /** Returns a block's pack if that is not stored yet, or null. */
  synchronized @Nullable Pack unstored(BlockAddress address) {
    Unstored found = unstored.get(address.object());
    return found == null ? null : found.pack;
  }

  private CompletableFuture<Void> put(Pack pack) {
    return backlog.map(it -> it.upload(pack)).orElseGet(() -> store.put(pack.key, pack.inMemory()));
  }

  private synchronized void stored(Pack pack) {
    unstored.remove(pack.id);
    unstoredBytes -= pack.bytes();
  }
}
