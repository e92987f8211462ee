package dev.berth.maintenance.fsck;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Span;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.image.JournalListing;
import dev.berth.maintenance.image.TreeWalk;
import dev.berth.maintenance.image.Window;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.scratch.Scratch;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Finds the directories that were never removed, but that no name leads to. One that has changed
 * has a journal. Any other is only in its birth table, as are those of commits that failed, so it
 * counts only if its parent is damaged.
 */
final class Strays implements AutoCloseable {
  private final Inspection inspection;
  private final Backstage backstage;

  /** The id of a damaged directory, followed by that of a child whose entry is lost. */
  private final Scratch.SpillMap children;

  Strays(Inspection inspection) {
    this.inspection = inspection;
    this.backstage = inspection.round.backstage;
    this.children = inspection.round.scratch.newMap();
  }

  /** Walks each, so that what it holds is checked and counted. */
  void find() {
    Window<Remains.Opening> window =
        new Window<>(
            backstage.scheduler(),
            Inspection.OPENING_AT_ONCE,
            opening -> consider(opening.finish(backstage)));
    Consumer<DirectoryId> candidate =
        id -> {
          if (!id.isBuiltIn() && !isReached(id)) {
            window.add(Remains.Opening.start(inspection.tree, id).ended());
          }
        };
    Branch branch = inspection.tree.branch();
    if (branch.namespace().isPresent()) {
      new JournalListing(
              backstage.store(), backstage.scheduler(), Keys.journals(branch.namespace().get()))
          .forEach(journal -> candidate.accept(journal.id().directory()));
      window.drain();
    }
    if (branch.equals(Branch.LIVE) && !inspection.isWhole()) {
      forEachBorn(candidate);
      window.drain();
    }
  }

  /** Returns the entries that a damaged directory is found to have lost. */
  List<Entry> childrenOf(DirectoryId parent) {
    List<Entry> found = new ArrayList<>();
    children
        .keys()
        .forEachRemaining(
            key -> {
              Decoder in = new Decoder(key, "strays");
              if (DirectoryId.read(in).equals(parent)) {
                found.add(new Entry.Subdirectory(InodeId.read(in)));
              }
            });
    return found;
  }

  @Override
  public void close() {
    children.close();
  }

  private void forEachBorn(Consumer<DirectoryId> action) {
    for (ObjectStore.Listed table :
        new Listing(backstage.store(), backstage.scheduler(), Keys.TABLES)) {
      ObjectId.parse(table.key().substring(Keys.TABLES.length()))
          .filter(inspection.round.moment::covers)
          .ifPresent(id -> forEachBornIn(id, action));
    }
  }

  private void forEachBornIn(ObjectId table, Consumer<DirectoryId> action) {
    Encoder prefix = new Encoder();
    table.write(prefix);
    Run run = new Run(0, 0, List.of(new Run.Part(Bytes.EMPTY, table)));
    for (Row row :
        StoredRows.of(backstage.tables(), List.of(run))
            .scanReadable(prefix.toBytes(), backstage.scheduler(), damage -> {})) {
      Decoder key = new Decoder(row.key(), table);
      DirectoryId id = DirectoryId.read(key);
      if (key.rest().equals(RowKeys.SELF)) {
        action.accept(id);
      }
    }
  }

  private void consider(Remains directory) {
    boolean journaled = directory.replay.map(it -> it.journal().sequence() > 0).orElse(true);
    if (isReached(directory.id)
        || !(journaled || inspection.round.moment.covers(directory.id.birthTable()))) {
      return;
    }
    if (directory.id.partition() != 0) {
      considerPartition(directory);
      return;
    }
    Optional<Inode> self = directory.self();
    if (self.isEmpty() && journaled && isUnreadable(directory)) {
      if (directory.scan(RowKeys.ENTRY).iterator().hasNext()) {
        walkUnknown(directory.id);
      } else {
        inspection.report(
            pathOfUnknown(directory.id),
            "a directory that is in no tree cannot be read: "
                + directory.damage().orElseThrow().getMessage(),
            inspection.repairs.empty(directory));
      }
    }
    while (self.isPresent() && !isReached(directory.id)) {
      Inode top = top(self.get());
      DirectoryId parent = top.parent().home();
      if (!isReached(parent) && isUnreadable(parent)) {
        walkUnknown(parent);
      } else if (journaled || inspection.isDamaged(parent)) {
        claim(top);
      } else {
        return;
      }
    }
  }

  /** If a partition is not reached from its parent, that has lost the commit of the split. */
  private void considerPartition(Remains partition) {
    int number = partition.id.partition();
    DirectoryId parent = partition.id.withPartition(number - Integer.highestOneBit(number));
    if (partition.self().isPresent() && isReached(parent)) {
      Remains above = inspection.open(parent);
      inspection.report(
          inspection.pathOf(parent).orElseThrow(),
          "the directory has lost the record of its partition " + number,
          above
              .self()
              .or(partition::self)
              .map(
                  self ->
                      StoredDirectory.selfRow(
                          self.withDepth(
                              Math.max(above.span().depth(), Span.depthAtBirth(number)))))
              .map(
                  row ->
                      inspection.repairs.mend(
                          parent, List.of(above.seen(RowKeys.SELF)), List.of(row)))
              .orElseThrow());
    }
  }

  /** Walks a directory that has lost both its name and its inode. */
  private void walkUnknown(DirectoryId id) {
    inspection.walk(Stop.top(new InodeId(Stop.UNKNOWN_NUMBER, id), pathOfUnknown(id)));
  }

  private static Bytes pathOfUnknown(DirectoryId id) {
    return Bytes.utf8(Round.NO_NAME + "/" + id);
  }

  /** Returns the highest directory, from this one up, that exists and has not been reached. */
  private Inode top(Inode directory) {
    Set<InodeId> passed = new HashSet<>();
    Inode top = directory;
    while (passed.add(top.id()) && !isReached(top.parent().home())) {
      Optional<Inode> above = inspection.open(top.parent().home()).self();
      if (above.isEmpty()) {
        break;
      }
      top = above.get();
    }
    return top;
  }

  private void claim(Inode directory) {
    InodeId parent = directory.parent();
    Optional<Bytes> parentPath = inspection.pathOf(parent.home());
    Entry entry = new Entry.Subdirectory(directory.id());
    Bytes path =
        TreeWalk.pathOf(parentPath.orElse(Bytes.utf8(Round.NO_NAME)), Repairs.named(entry));
    boolean lostWithRows = inspection.isDamaged(parent.home());
    inspection.walk(new Stop(directory.id(), parent, Bytes.EMPTY, path));
    if (lostWithRows) {
      Encoder key = new Encoder().raw(parent.home().toBytes());
      directory.id().write(key);
      children.put(key.toBytes(), Bytes.EMPTY);
    } else if (!inspection.isDamaged(directory.id().home())) {
      // Of a damaged one that is not known. It gets its name once it has been rebuilt.
      inspection.report(
          path,
          "the directory has no name, but was never removed",
          inspection.repairs.adopt(
              parentPath.map(any -> parent.home()),
              entry,
              new Request.Mend.Seen(directory.id().home(), StoredDirectory.selfRow(directory))));
    }
  }

  private boolean isUnreadable(DirectoryId id) {
    Remains directory = inspection.open(id);
    return directory.self().isEmpty() && isUnreadable(directory);
  }

  /** That the tables of a removed directory have been collected is no damage. */
  private static boolean isUnreadable(Remains directory) {
    return directory.damage().filter(damage -> damage.errno() == Errno.EBADMSG).isPresent();
  }

  private boolean isReached(DirectoryId id) {
    return inspection.pathOf(id).isPresent();
  }
}
