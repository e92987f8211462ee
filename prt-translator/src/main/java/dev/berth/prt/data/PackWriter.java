package dev.berth.prt.data;

import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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

  // Guarded by this. Uploads start outside the lock, since their callbacks may run at once.
  private final Map<ObjectId, Pack> unstored = new LinkedHashMap<>();
  private @Nullable Pack shared;
  private long ticket;
  private long unstoredBytes;
  private long heldBytes;

  private final class Pack {
    final ObjectId id = incarnation.nextObjectId();
    final String key = Keys.data(id);
    final long firstTicket = ticket;
    final Map<Integer, byte[]> blocks = new LinkedHashMap<>();
    final Once<Void> upload =
        new Once<>(() -> store.put(key, List.copyOf(blocks.values())).thenRun(() -> stored(this)));
    int bytes;

    BlockAddress add(Block block) {
      BlockAddress address = new BlockAddress(id, bytes, block.storedBytes());
      blocks.put(bytes, block.place(key, bytes));
      bytes += block.storedBytes();
      return address;
    }
  }

  public PackWriter(
      ObjectStore store,
      Incarnation incarnation,
      Executor executor,
      int packBytes,
      long budgetBytes) {
    this.executor = executor;
    this.store = store;
    this.incarnation = incarnation;
    this.packBytes = packBytes;
    this.budgetBytes = budgetBytes;
  }

  /** Stores blocks side by side: a few in the shared pack, many as a chunk of their own. */
  List<BlockAddress> add(List<Block> blocks) {
    long bytes = blocks.stream().mapToLong(Block::storedBytes).sum();
    boolean chunk = bytes >= packBytes / 4;
    List<BlockAddress> addresses;
    Pack pack;
    synchronized (this) {
      ticket++;
      if (shared != null && shared.id.writer() != incarnation.number()) {
        // What a revoked writer stored is the collector's.
        shared = null;
      }
      pack = chunk || shared == null ? new Pack() : shared;
      unstored.put(pack.id, pack);
      unstoredBytes += bytes;
      addresses = blocks.stream().map(pack::add).toList();
      if (!chunk) {
        shared = pack.bytes < packBytes ? pack : null;
        if (shared != null) {
          return addresses;
        }
      }
    }
    // The caller may hold a lock that whoever waits for the upload needs.
    executor.execute(pack.upload::start);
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
    return shared == null ? incarnation.nextCounter() : shared.id.counter();
  }

  /** Returns how much data is in memory on its way to the store. */
  public synchronized long bufferedBytes() {
    return unstoredBytes + heldBytes;
  }

  /** Returns a mark that covers every block added so far. */
  public synchronized long ticket() {
    return ticket;
  }

  /** Stores every block that a ticket covers. */
  public CompletableFuture<Void> flush(long covering) {
    List<Pack> due;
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
    Pack oldest;
    synchronized (this) {
      if (unstoredBytes + heldBytes <= budgetBytes || unstored.isEmpty()) {
        return Futures.done();
      }
      oldest = unstored.values().stream().filter(pack -> pack != shared).findFirst().orElse(null);
    }
    return (oldest == null ? flush(ticket()) : oldest.upload.get()).thenCompose(unused -> room());
  }

  /**
   * Counts bytes that a writer keeps back, or gives them up if negative.
   *
   * @return false if writers hold more than half the budget, so that this one must add its blocks
   *     now. The other half is always free to drain, and so idle writers never block busy ones.
   */
  synchronized boolean hold(long bytes) {
    heldBytes += bytes;
    return heldBytes <= budgetBytes / 2;
  }

  /** Returns a block whose object is not stored yet, or null. */
  synchronized byte @Nullable [] unstored(BlockAddress address) {
    Pack pack = unstored.get(address.object());
    return pack == null ? null : pack.blocks.get(address.offset());
  }

  private synchronized void stored(Pack pack) {
    unstored.remove(pack.id);
    unstoredBytes -= pack.bytes;
  }
}
