package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.prt.data.RangeCache;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Stores sorted tables, and reads them a block at a time through a cache. Thread-safe. */
public final class Tables {
  private final ObjectStore store;
  private final RangeCache ranges;
  private final TableLayout layout;
  private final Function<ObjectId, CompletableFuture<Boolean>> isCollected;

  // Guarded by this.
  private final Lru<ObjectId, TableIndex> indexes;
  private final Lru<TableIndex.Slot, RowBlock> blocks;

  /** Reading a missing table fails with ESTALE if it {@code isCollected}, and else with EBADMSG. */
  public Tables(
      ObjectStore store,
      RangeCache ranges,
      TableLayout layout,
      long cacheBytes,
      Function<ObjectId, CompletableFuture<Boolean>> isCollected) {
    this.isCollected = isCollected;
    this.store = store;
    this.ranges = ranges;
    this.layout = layout;
    // A block that is not here may be in the read cache. An index is needed by every create.
    this.indexes = new Lru<>(cacheBytes / 5 * 4);
    this.blocks = new Lru<>(cacheBytes / 5);
  }

  TableBuilder newBuilder() {
    return new TableBuilder(store.encryption(), layout.blockBytes());
  }

  /** Returns the memory that the cached indexes and filters take. */
  public synchronized long indexBytes() {
    return indexes.usage().weight();
  }

  /** Returns what the rows that those describe take in the store. */
  public synchronized long indexedBytes() {
    return indexes.values().mapToLong(TableIndex::indexedBytes).sum();
  }

  public synchronized Lru.Usage usage() {
    return indexes.usage().plus(blocks.usage());
  }

  TableLayout layout() {
    return layout;
  }

  CompletableFuture<Void> store(ObjectId id, List<byte[]> parts) {
    return store.put(Keys.table(id), parts);
  }

  /** Makes sure that a table which is read from now on was in the store after this call. */
  public CompletableFuture<Void> revalidate(ObjectId table) {
    String key = Keys.table(table);
    synchronized (this) {
      if (indexes.peek(table) == null && !ranges.hasStartOf(key)) {
        return Futures.done();
      }
    }
    return store
        .get(key, 0, 1)
        .thenAccept(
            found -> {
              if (found.isEmpty()) {
                ranges.forget(key, 0, 1);
                forgetIndex(table);
              }
            });
  }

  private synchronized void forgetIndex(ObjectId table) {
    indexes.remove(table);
  }

  /** Returns how many rows a table has, deletions included. */
  public CompletableFuture<Long> countRows(ObjectId table) {
    return index(table).thenApply(TableIndex::rows);
  }

  CompletableFuture<TableIndex> index(ObjectId table) {
    return cached(indexes, table, TableIndex::heapBytes, this::readIndex);
  }

  CompletableFuture<RowBlock> block(TableIndex.Slot slot) {
    return cached(blocks, slot, RowBlock::heapBytes, this::readBlock);
  }

  private CompletableFuture<TableIndex> readIndex(ObjectId table) {
    String key = Keys.table(table);
    return ranges
        .read(key, 0, Block.HEADER_BYTES)
        .thenApply(header -> Block.storedBytes(header, key))
        .thenCompose(
            length ->
                ranges
                    .readBlock(key, 0, length)
                    .thenApply(
                        content -> TableIndex.read(Kind.TABLE.decoder(content, key), length)))
        .exceptionallyCompose(failure -> explain(table, failure));
  }

  private CompletableFuture<RowBlock> readBlock(TableIndex.Slot slot) {
    String key = Keys.table(slot.table());
    return ranges
        .readBlock(key, slot.offset(), slot.storedBytes())
        .thenApply(content -> RowBlock.read(content, key))
        .exceptionallyCompose(failure -> explain(slot.table(), failure));
  }

  private <K, V> CompletableFuture<V> cached(
      Lru<K, V> cache, K key, ToLongFunction<V> weight, Function<K, CompletableFuture<V>> load) {
    synchronized (this) {
      V found = cache.get(key);
      if (found != null) {
        return completedFuture(found);
      }
    }
    return load.apply(key)
        .thenApply(
            value -> {
              synchronized (this) {
                cache.put(key, value, weight.applyAsLong(value));
              }
              return value;
            });
  }

  private <T> CompletableFuture<T> explain(ObjectId table, Throwable failure) {
    return Failures.is(failure, Errno.EBADMSG)
        ? isCollected
            .apply(table)
            .thenCompose(gone -> failedFuture(gone ? Ledger.collected() : failure))
        : failedFuture(failure);
  }
}
