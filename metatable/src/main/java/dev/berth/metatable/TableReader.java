package dev.berth.metatable;

import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Pending;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Reads tables for one task that must not block, by throwing {@link Pending}. It keeps what it has
 * fetched, so that each new run of the task gets further however small the cache is.
 */
final class TableReader {
  private final Tables tables;
  private final Map<ObjectId, CompletableFuture<TableIndex>> indexes = new HashMap<>();
  private final Map<Tables.BlockId, CompletableFuture<List<Row>>> blocks = new HashMap<>();

  TableReader(Tables tables) {
    this.tables = tables;
  }

  TableIndex index(ObjectId table) {
    return Pending.need(indexes.computeIfAbsent(table, tables::index));
  }

  List<Row> block(ObjectId table, TableIndex.Slot slot) {
    return Pending.need(
        blocks.computeIfAbsent(
            new Tables.BlockId(table, slot.offset()), id -> tables.block(table, slot)));
  }

  /** Lets go of what has arrived, for a task that never goes back. */
  void forget() {
    indexes.clear();
    blocks.clear();
  }
}
