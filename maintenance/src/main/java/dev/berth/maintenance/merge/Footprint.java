package dev.berth.maintenance.merge;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.image.ChangeSet;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.scratch.Scratch;
import java.util.Optional;

/** Where a job can differ from its input, so that a merge costs what the job changed. */
final class Footprint {
  private final Backstage backstage;
  private final StoredTree job;

  /** The directories that the job changed, and those above them. */
  private final Scratch.SpillMap directories;

  private boolean hasHardLinks;
  private boolean isEverywhere;

  Footprint(Backstage backstage, StoredTree job, Scratch scratch) {
    this.backstage = backstage;
    this.job = job;
    this.directories = scratch.newMap();
    ChangeSet.forEachChanged(backstage, job, this::note);
  }

  /** Returns whether anything at or below a pair of directories may differ. */
  boolean covers(Pair pair) {
    return isEverywhere
        || !pair.isOneFile()
        || directories.get(InodeId.of(pair.either().id()).home().toBytes()).isPresent();
  }

  /** Returns whether the job may have given a file a further name. */
  boolean hasHardLinks() {
    return hasHardLinks;
  }

  private void note(StoredDirectory changed) {
    if (BuiltIn.registries().contains(changed.id())) {
      noteRegistry(changed);
      return;
    }
    Optional<DirectoryId> at = Optional.of(changed.id().first());
    while (at.isPresent() && directories.get(at.get().toBytes()).isEmpty()) {
      directories.put(at.get().toBytes(), Bytes.EMPTY);
      at = parent(at.get().equals(changed.id()) ? changed : open(job, at.get()));
    }
  }

  /** A file that had several names from the start can change without any directory knowing. */
  private void noteRegistry(StoredDirectory registry) {
    StoredDirectory before = open(backstage.tree(job.branch().base()), registry.id());
    for (Inode inode : registry.linked()) {
      hasHardLinks = true;
      if (before.linked(inode.id().number()).filter(old -> !old.equals(inode)).isPresent()) {
        isEverywhere = true;
        return;
      }
    }
  }

  private static Optional<DirectoryId> parent(StoredDirectory directory) {
    try {
      return directory.inode().map(self -> self.parent().home());
    } catch (BerthException e) {
      // Only a directory that has been removed loses its tables.
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private StoredDirectory open(StoredTree tree, DirectoryId id) {
    return backstage.scheduler().await(tree.open(id)).directory();
  }
}
