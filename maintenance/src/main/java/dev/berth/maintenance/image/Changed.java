package dev.berth.maintenance.image;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds the directories of the live tree that have a journal, or lie above one that has. All below
 * any other is as it was born, like most of an archived tree.
 */
final class Changed {
  private static final int OPENING_AT_ONCE = 64;

  /** With more, most of which may be elsewhere in the volume, a walk is likely to cost less. */
  private static final int MAX_JOURNALS = 4096;

  private Changed() {}

  /** Returns a test that passes them all. If they cannot be told cheaply, it passes any. */
  static Predicate<DirectoryId> in(Backstage backstage, StoredTree live) {
    List<DirectoryId> level = new ArrayList<>();
    for (JournalListing.Found journal :
        new JournalListing(backstage.store(), backstage.scheduler(), Keys.journals(Keys.LIVE))) {
      level.add(journal.id().directory());
      if (level.size() > MAX_JOURNALS) {
        return any -> true;
      }
    }
    Set<DirectoryId> found = new HashSet<>(level);
    try {
      while (!level.isEmpty()) {
        level = parents(backstage, live, level).stream().filter(found::add).toList();
      }
    } catch (BerthException e) {
      // Damage matters only within the snapshot, where the walk will meet it.
      if (e.errno() != Errno.EBADMSG && e.errno() != Errno.ESTALE) {
        throw e;
      }
      return any -> true;
    }
    return found::contains;
  }

  private static List<DirectoryId> parents(
      Backstage backstage, StoredTree live, List<DirectoryId> directories) {
    List<DirectoryId> parents = new ArrayList<>();
    Window<StoredDirectory> window =
        new Window<>(
            backstage.scheduler(),
            OPENING_AT_ONCE,
            directory -> directory.inode().ifPresent(self -> parents.add(self.parent().home())));
    directories.forEach(id -> window.add(live.open(id).thenCompose(it -> it.directory().warmed())));
    window.drain();
    return parents;
  }
}
