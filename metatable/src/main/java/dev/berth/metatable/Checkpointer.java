package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Writes a directory's recent rows to tables, with the older runs that a {@link MergePlan} names.
 * Used once, off the strand. It holds one table in memory at a time.
 */
final class Checkpointer {
  private final Services services;
  private final Bytes directory;
  private final Predicate<Row> isObsolete;
  private final List<Run> runs;
  private final TableReader reader;
  private final RunBuilder merged;

  /** What must be stored of the node's packs, once file data has moved there out of rows. */
  private long packTicket;

  Checkpointer(Services services, Bytes directory, List<Run> runs, Predicate<Row> isObsolete) {
    this.isObsolete = isObsolete;
    this.services = services;
    this.directory = directory;
    this.runs = runs;
    this.reader = new TableReader(services.tables());
    this.merged = new RunBuilder(services.tables(), services.incarnation(), directory);
  }

  /**
   * Returns the runs, newest first, that hold the recent rows too. All that they name is stored.
   */
  CompletableFuture<List<Run>> run(MemoryTable recent, boolean whole) {
    MergePlan plan =
        whole ? MergePlan.whole(runs) : MergePlan.of(runs, recent, services.tables().layout());
    List<Run> kept = runs.subList(plan.runs(), runs.size());
    List<Cursor> inputs = new ArrayList<>(List.of(recent.cursor(Bytes.EMPTY, this::settle)));
    for (Run run : runs.subList(0, plan.runs())) {
      inputs.add(run.cursor(directory, Bytes.EMPTY, reader));
    }
    Cursor rows = new MergeCursor(inputs);
    return Futures.repeat(() -> step(rows, kept.isEmpty()))
        .thenCompose(unused -> services.packs().flush(packTicket))
        .thenApply(
            unused ->
                kept.isEmpty()
                    ? merged.toBottomRun()
                    : Stream.concat(merged.toRun(plan.tier()).stream(), kept.stream()).toList());
  }

  private Row settle(Row row) {
    Bytes value = row.isDeletion() ? row.value() : services.upkeep().settle(row);
    if (value.equals(row.value())) {
      return row;
    }
    packTicket = services.packs().ticket();
    return new Row(row.key(), value);
  }

  /** Goes on until it must wait for a block or an upload, and answers whether there is more. */
  private CompletableFuture<Boolean> step(Cursor rows, boolean dropDeletions) {
    try {
      for (Row row = rows.peek(); row != null; row = rows.peek()) {
        rows.advance();
        if (!row.isDeletion() && isObsolete.test(row)) {
          row = new Row(row.key(), Bytes.EMPTY);
        }
        if (!(dropDeletions && row.isDeletion())) {
          merged.add(row);
        }
        reader.forget();
        if (merged.isTableFull()) {
          return merged.storeTable().thenApplyAsync(unused -> true, services.scheduler()::execute);
        }
      }
      return merged.storeTable().thenApply(unused -> false);
    } catch (Pending pending) {
      return pending.arrival().thenApplyAsync(unused -> true, services.scheduler()::execute);
    }
  }
}
