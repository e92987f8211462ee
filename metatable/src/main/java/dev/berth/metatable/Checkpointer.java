package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Writes a directory's recent rows to tables, merging older runs as they pile up. Used once, off
 * the strand. It holds one table in memory at a time.
 */
final class Checkpointer {
  private static final int FAN_IN = 4;

  private final Services services;
  private final Bytes directory;
  private final List<Run> runs;
  private final TableReader reader;
  private final List<Run.Part> written = new ArrayList<>();
  private TableBuilder table;
  private Bytes firstKey = Bytes.EMPTY;
  private long rawBytes;

  Checkpointer(Services services, Bytes directory, List<Run> runs) {
    this.services = services;
    this.directory = directory;
    this.runs = runs;
    this.reader = new TableReader(services.tables());
    this.table = services.tables().newBuilder();
  }

  /**
   * Returns the runs, newest first, that hold the recent rows too. All that they name is stored.
   */
  CompletableFuture<List<Run>> run(MemoryTable recent, boolean whole) {
    int merged = 0;
    int tier = 0;
    while (countInTier(merged, tier) >= FAN_IN - 1) {
      merged += countInTier(merged, tier++);
    }
    // Rewriting a small directory costs less than the request for each of its runs would.
    if (whole
        || runs.stream().mapToLong(Run::rawBytes).sum()
            <= services.tables().layout().checkpointBytes() / FAN_IN) {
      merged = runs.size();
      tier = 0;
    }
    return merge(recent, merged, tier);
  }

  private int countInTier(int from, int tier) {
    return (int) runs.stream().skip(from).takeWhile(run -> run.tier() == tier).count();
  }

  private CompletableFuture<List<Run>> merge(MemoryTable recent, int merged, int tier) {
    MemoryTable settled = new MemoryTable();
    recent.forEach(
        (key, value) ->
            settled.put(
                key, value.isEmpty() ? value : services.upkeep().settle(new Row(key, value))));
    long ticket = settled.hasSameRows(recent) ? 0 : services.packs().ticket();
    List<Cursor> inputs = new ArrayList<>(List.of(settled.cursor(Bytes.EMPTY)));
    runs.subList(0, merged).forEach(run -> inputs.add(run.cursor(directory, Bytes.EMPTY, reader)));
    Cursor rows = new MergeCursor(inputs);
    return Futures.repeat(() -> step(rows, merged == runs.size()))
        .thenCompose(unused -> services.packs().flush(ticket))
        .thenApply(
            unused -> {
              List<Run> result = new ArrayList<>(runs.subList(merged, runs.size()));
              if (!written.isEmpty()) {
                result.add(0, new Run(tier, rawBytes, List.copyOf(written)));
              }
              return List.copyOf(result);
            });
  }

  /** Goes on until it must wait for a block or an upload, and answers whether there is more. */
  private CompletableFuture<Boolean> step(Cursor rows, boolean dropDeletions) {
    try {
      for (Row row = rows.peek(); row != null; row = rows.peek()) {
        rows.advance();
        if (!row.isDeletion() && services.upkeep().isObsolete(row)) {
          row = new Row(row.key(), Bytes.EMPTY);
        }
        if (!(dropDeletions && row.isDeletion())) {
          firstKey = table.rawBytes() == 0 ? row.key() : firstKey;
          table.add(directory, row);
        }
        reader.forget();
        if (table.rawBytes() >= services.tables().layout().tableBytes()) {
          return storeTable().thenApplyAsync(unused -> true, services.scheduler()::execute);
        }
      }
      return storeTable().thenApply(unused -> false);
    } catch (Pending pending) {
      return pending.arrival().thenApplyAsync(unused -> true, services.scheduler()::execute);
    }
  }

  private CompletableFuture<Void> storeTable() {
    if (table.rawBytes() == 0) {
      return Futures.done();
    }
    ObjectId id = services.incarnation().nextObjectId();
    written.add(new Run.Part(firstKey, id));
    rawBytes += table.rawBytes();
    List<byte[]> parts = table.finish(id);
    table = services.tables().newBuilder();
    return services.tables().store(id, parts);
  }
}
