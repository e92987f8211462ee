package dev.berth.metatable;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Reads tables for one task that must not block, by throwing {@link Pending}. It keeps what it has
 * fetched, so that each new run of the task gets further however small the cache is.
 */
final class TableReader {
  private static final TableIndex NO_BLOCKS =
      new TableIndex(List.of(), new BloomFilter(Bytes.EMPTY));

  private final Tables tables;
  private final Optional<Consumer<BerthException>> onDamage;
  private final Map<ObjectId, CompletableFuture<TableIndex>> indexes = new HashMap<>();
  private final Map<Tables.BlockId, CompletableFuture<List<Row>>> blocks = new HashMap<>();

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
    return Pending.need(indexes.computeIfAbsent(table, id -> ifLost(tables.index(id), NO_BLOCKS)));
  }

  List<Row> block(ObjectId table, TableIndex.Slot slot) {
    return Pending.need(
        blocks.computeIfAbsent(
            new Tables.BlockId(table, slot.offset()),
            id -> ifLost(tables.block(table, slot), List.of())));
  }

  /** Lets go of what has arrived, for a task that never goes back. */
  void forget() {
    indexes.clear();
    blocks.clear();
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
