package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Scheduler;
import java.util.ArrayList;
import java.util.List;

/** Writes rows, which come in order, to the tables of one run. It waits, and is not thread-safe. */
public final class RunWriter {
  private final Tables tables;
  private final Incarnation incarnation;
  private final Scheduler scheduler;
  private final Bytes prefix;
  private final List<Run.Part> parts = new ArrayList<>();
  private TableBuilder table;
  private Bytes firstKey = Bytes.EMPTY;
  private long rawBytes;

  /** Starts a run for the directory whose id is {@code prefix}, or with an empty one for none. */
  public RunWriter(Tables tables, Incarnation incarnation, Scheduler scheduler, Bytes prefix) {
    this.tables = tables;
    this.incarnation = incarnation;
    this.scheduler = scheduler;
    this.prefix = prefix;
    this.table = tables.newBuilder();
  }

  public void add(Row row) {
    firstKey = table.rawBytes() == 0 ? row.key() : firstKey;
    table.add(prefix, row);
    if (table.rawBytes() >= tables.layout().tableBytes()) {
      store();
    }
  }

  /** Stores the rest, and returns the run, or none if there were no rows. */
  public List<Run> finish() {
    store();
    return parts.isEmpty() ? List.of() : List.of(new Run(0, rawBytes, List.copyOf(parts)));
  }

  private void store() {
    if (table.rawBytes() > 0) {
      ObjectId id = incarnation.nextObjectId();
      parts.add(new Run.Part(firstKey, id));
      rawBytes += table.rawBytes();
      scheduler.await(tables.store(id, table.finish(id)));
      table = tables.newBuilder();
    }
  }
}
