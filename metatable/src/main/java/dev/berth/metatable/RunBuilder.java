package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Cuts rows, which come in order, into the tables of one run. Not thread-safe. */
final class RunBuilder {
  private final Tables tables;
  private final Incarnation incarnation;
  private final Bytes directory;
  private final List<Run.Part> parts = new ArrayList<>();
  private TableBuilder table;
  private Bytes firstKey = Bytes.EMPTY;
  private long rawBytes;
  private long values;
  private long deletions;

  RunBuilder(Tables tables, Incarnation incarnation, Bytes directory) {
    this.tables = tables;
    this.incarnation = incarnation;
    this.directory = directory;
    this.table = tables.newBuilder();
  }

  void add(Row row) {
    firstKey = table.rawBytes() == 0 ? row.key() : firstKey;
    table.add(directory, row);
    if (row.isDeletion()) {
      deletions++;
    } else {
      values++;
    }
  }

  /** Returns whether it is time to {@link #storeTable}. */
  boolean isTableFull() {
    return table.rawBytes() >= tables.layout().tableBytes();
  }

  /** Stores the rows since the last call, if there are any. */
  CompletableFuture<Void> storeTable() {
    if (table.rawBytes() == 0) {
      return Futures.done();
    }
    ObjectId id = incarnation.nextObjectId();
    parts.add(new Run.Part(firstKey, id));
    rawBytes += table.rawBytes();
    List<byte[]> object = table.finish(id);
    table = tables.newBuilder();
    return tables.store(id, object);
  }

  /** Returns the run of all that is stored, or none if that is nothing. */
  List<Run> toRun(int tier) {
    return parts.isEmpty()
        ? List.of()
        : List.of(new Run(tier, rawBytes, values, deletions, List.copyOf(parts)));
  }

  /** The same for a run with nothing under it, whose tier follows from its size. */
  List<Run> toBottomRun() {
    return toRun(MergePlan.tierOfSize(rawBytes, tables.layout()));
  }
}
