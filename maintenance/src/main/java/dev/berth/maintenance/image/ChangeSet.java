package dev.berth.maintenance.image;

import dev.berth.client.inode.BuiltIn;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.metatable.Catalog;
import dev.berth.metatable.CatalogWriter;
import dev.berth.metatable.Run;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Makes a snapshot of a whole job. It reads and writes only the directories that the job changed.
 */
public final class ChangeSet {
  private static final int OPENING_AT_ONCE = 64;

  /** A longer chain's catalog is merged, so that its record stays small. */
  private static final int MAX_LAYERS = 64;

  private ChangeSet() {}

  public static Branch publish(Backstage backstage, StoredTree job) {
    Branch branch = job.branch();
    CatalogWriter writer = backstage.newCatalog();
    forEachChanged(
        backstage,
        job,
        directory ->
            writer.add(
                directory.id(), Capture.rows(directory.rows().recent()), directory.rows().runs()));
    List<Run> runs = new ArrayList<>(writer.finish().runs());
    runs.addAll(branch.catalog().runs());
    Catalog chain = new Catalog(List.copyOf(runs));
    return new Branch(
        Optional.empty(), branch.root(), runs.size() > MAX_LAYERS ? writer.flatten(chain) : chain);
  }

  /** Gives out each directory that a job has a journal for, registries included. */
  public static void forEachChanged(
      Backstage backstage, StoredTree job, Consumer<StoredDirectory> action) {
    Window<StoredTree.Replayed> window =
        new Window<>(
            backstage.scheduler(),
            OPENING_AT_ONCE,
            replayed -> {
              if (replayed.replay().journal().sequence() > 0) {
                action.accept(replayed.directory());
              }
            });
    String prefix = Keys.journals(job.branch().namespace().orElseThrow());
    for (JournalListing.Found journal :
        new JournalListing(backstage.store(), backstage.scheduler(), prefix)) {
      DirectoryId directory = journal.id().directory();
      if (!directory.equals(BuiltIn.HIDDEN.home()) && !BuiltIn.lockTables().contains(directory)) {
        window.add(job.open(directory));
      }
    }
    window.drain();
  }
}
