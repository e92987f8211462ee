package dev.berth.metatable;

import dev.berth.journal.Journals;
import dev.berth.journal.Replay;
import dev.berth.journal.Replays;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import java.util.concurrent.CompletableFuture;

/**
 * What metatables need from the rest of their node.
 *
 * @param source replays a directory's journal, given its lease's version
 * @param catalog what lies under the journals
 */
public record Services(
    Strand strand,
    Incarnation incarnation,
    Source source,
    Journals journals,
    Catalog catalog,
    Tables tables,
    DataStore data,
    Upkeep upkeep) {
  /** See {@link Replays}. */
  public interface Source {
    CompletableFuture<Replay> replay(DirectoryId directory, long version);
  }

  public PackWriter packs() {
    return data.packs();
  }

  Scheduler scheduler() {
    return strand.scheduler();
  }
}
