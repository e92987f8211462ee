package dev.berth.maintenance.merge;

import dev.berth.Bytes;
import dev.berth.client.FileSystem;
import dev.berth.maintenance.Jobs;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Counts what a merge does, and gives out each conflict once what it says is durable. */
final class Tally {
  private static final int CONFLICTS_IN_BATCH = 1000;

  long added;
  long changed;
  long removed;
  long conflicts;

  private final FileSystem target;
  private final Consumer<Jobs.Conflict> out;
  private final List<Jobs.Conflict> waiting = new ArrayList<>();

  Tally(FileSystem target, Consumer<Jobs.Conflict> out) {
    this.target = target;
    this.out = out;
  }

  void conflict(Bytes path, String reason, Optional<Bytes> keptAs) {
    conflicts++;
    waiting.add(new Jobs.Conflict(path, reason, keptAs));
    if (waiting.size() == CONFLICTS_IN_BATCH) {
      commit();
    }
  }

  Jobs.Merged commit() {
    target.sync();
    waiting.forEach(out);
    waiting.clear();
    return new Jobs.Merged(added, changed, removed, conflicts);
  }
}
