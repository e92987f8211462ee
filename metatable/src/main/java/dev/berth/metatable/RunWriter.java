package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Scheduler;
import java.util.List;

/** Writes rows, which come in order, to the tables of one run. It waits, and is not thread-safe. */
public final class RunWriter {
  private final RunBuilder run;
  private final Scheduler scheduler;

  /** Starts a run for the directory whose id is {@code prefix}, or with an empty one for none. */
  public RunWriter(Tables tables, Incarnation incarnation, Scheduler scheduler, Bytes prefix) {
    this.run = new RunBuilder(tables, incarnation, prefix);
    this.scheduler = scheduler;
  }

  public void add(Row row) {
    run.add(row);
    if (run.isTableFull()) {
      scheduler.await(run.storeTable());
    }
  }

  /** Stores the rest, and returns the run, or none if there were no rows. */
  public List<Run> finish() {
    scheduler.await(run.storeTable());
    return run.toBottomRun();
  }
}
