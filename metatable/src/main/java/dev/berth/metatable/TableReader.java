package dev.berth.metatable;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads tables for one task that must not block, by throwing {@link Pending}. It keeps what it has
 * had to wait for, so that each new run of the task gets further however small the cache is.
 */
final class TableReader {
  private record RowId(ObjectId table, Bytes key) {}

  private final Tables tables;
  private final Optional<Consumer<BerthException>> onDamage;
  private final Map<ObjectId, CompletableFuture<TableIndex>> indexes = new HashMap<>();
  private final Map<TableIndex.Slot, CompletableFuture<RowBlock>> blocks = new HashMap<>();
  private final Map<RowId, Optional<Bytes>> answers = new HashMap<>();
  private boolean hasWaited;

  TableReader(Tables tables) {
    this.tables = tables;
    this.onDamage = Optional.empty();
  }

  /** Makes a reader for cursors alone, to which a table or a block that is lost has no rows. */
  TableReader(Tables tables, Consumer<BerthException> onDamage) {
    this.tables = tables;
    this.onDamage = Optional.of(onDamage);
  }

  TableIndex index(ObjectId table) {
    return Pending.need(fetchIndex(table));
  }

  /** Starts to fetch an index that will probably be needed. */
  void prefetchIndex(ObjectId table) {
    var unused = fetchIndex(table);
  }

  RowBlock block(TableIndex.Slot slot) {
    return Pending.need(fetch(blocks, slot, tables::block, RowBlock.EMPTY));
  }

  /**
   * Looks in a block as {@link RowBlock#get} does. A task that has had to wait keeps the answer and
   * not the block, because a listing by cookie looks in a thousand.
   */
  @Nullable Bytes find(TableIndex.Slot slot, TableKey key) {
    if (!hasWaited) {
      return block(slot).get(key);
    }
    RowId id = new RowId(slot.table(), Bytes.of(key.bytes));
    Optional<Bytes> answer = answers.get(id);
    if (answer == null) {
      answer = Optional.ofNullable(block(slot).get(key));
      answers.put(id, answer);
      blocks.remove(slot);
    }
    return answer.orElse(null);
  }

  /** Lets go of what has arrived, for a task that never goes back. */
  void forget() {
    indexes.clear();
    blocks.clear();
  }

  private CompletableFuture<TableIndex> fetchIndex(ObjectId table) {
    return fetch(indexes, table, tables::index, TableIndex.EMPTY);
  }

  private <K, V> CompletableFuture<V> fetch(
      Map<K, CompletableFuture<V>> kept, K key, Function<K, CompletableFuture<V>> read, V nothing) {
    CompletableFuture<V> value = kept.get(key);
    if (value == null) {
      value = ifLost(read.apply(key), nothing);
      if (!value.isDone()) {
        kept.put(key, value);
        hasWaited = true;
      }
    }
    return value;
  }

  private <T> CompletableFuture<T> ifLost(CompletableFuture<T> read, T nothing) {
    return onDamage.isEmpty()
        ? read
        : read.exceptionallyCompose(
            failure -> {
              if (!Failures.is(failure, Errno.EBADMSG) && !Failures.is(failure, Errno.ESTALE)) {
                return read;
              }
              onDamage.get().accept((BerthException) Futures.cause(failure));
              return CompletableFuture.completedFuture(nothing);
            });
  }
}
