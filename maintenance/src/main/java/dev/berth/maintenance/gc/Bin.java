package dev.berth.maintenance.gc;

import dev.berth.client.node.Backstage;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;

/** Deletes objects in batches, and counts them. */
final class Bin {
  private final Backstage backstage;
  private final Tally tally;
  private final boolean dryRun;
  private final List<String> keys = new ArrayList<>();

  Bin(Backstage backstage, Tally tally, boolean dryRun) {
    this.backstage = backstage;
    this.tally = tally;
    this.dryRun = dryRun;
  }

  void add(ObjectStore.Listed object) {
    tally.deletedObjects++;
    tally.deletedBytes += object.sizeBytes();
    keys.add(object.key());
    if (keys.size() == ObjectStore.MAX_KEYS) {
      empty();
    }
  }

  /** Returns when all so far are gone. */
  void empty() {
    if (!dryRun && !keys.isEmpty()) {
      backstage.scheduler().await(backstage.store().delete(List.copyOf(keys)));
    }
    keys.clear();
  }
}
