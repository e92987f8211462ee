package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.DirectoryId;
import java.time.Instant;
import java.util.Optional;

/** The tree as one run of one request sees it: finds directories and inodes by their ids. */
final class Tree {
  private final Transaction transaction;
  private final Visit visit;
  private final Instant now;
  private final Realm realm;
  private boolean movedDirectory;

  Tree(Transaction transaction, Visit visit, Realm realm) {
    this.transaction = transaction;
    this.visit = visit;
    this.now = realm.scheduler().now();
    this.realm = realm;
  }

  Transaction transaction() {
    return transaction;
  }

  Credentials caller() {
    return visit.call().asker().credentials();
  }

  Visit visit() {
    return visit;
  }

  void noteMovedDirectory() {
    movedDirectory = true;
  }

  boolean movedDirectory() {
    return movedDirectory;
  }

  Instant now() {
    return now;
  }

  InodeId root() {
    return realm.branch().root();
  }

  boolean isRemoved(DirectoryId directory) {
    return !directory.isBuiltIn() && open(directory).isEmpty();
  }

  Rows rows(DirectoryId directory) {
    return new Rows(transaction, directory, visit);
  }

  /** Opens a directory, if the caller has these permissions on it. */
  Directory directory(InodeId id, int permissions) {
    Optional<Directory> found = open(id.home()).filter(directory -> directory.id().equals(id));
    if (found.isEmpty()) {
      find(Place.home(id));
      throw new BerthException(Errno.ENOTDIR, "it is not a directory");
    }
    Permissions.require(caller(), found.get().guard(), permissions);
    return found.get();
  }

  /** Finds an inode where it is believed to be, or else through its registry. */
  Slot find(Place place) {
    InodeId id = place.id();
    DirectoryId registry = BuiltIn.registry(id.number());
    return findIn(place.directory(), id)
        .or(() -> findIn(registry, id))
        .or(
            () ->
                findIn(
                    rows(registry).get(locationKey(id), DirectoryId::read).orElse(id.home()), id))
        .orElseThrow(() -> new BerthException(Errno.ESTALE, "the file has been removed"));
  }

  /** Stores a new version of an inode, and returns it as a reply. */
  Reply.Located update(Slot slot, Inode changed) {
    visit.observe(slot::inode, () -> slot.store(changed), () -> changed);
    return new Reply.Located(changed, slot.holder());
  }

  /** Returns the inode that an entry of a directory leads to. */
  Slot follow(Directory directory, Dentry dentry) {
    Entry entry = dentry.entry();
    return entry instanceof Entry.Embedded embedded
        ? new Slot.InEntry(embedded.inode(), directory, dentry)
        : find(Place.of(entry, directory.id().home()));
  }

  /**
   * Keeps the registry's word on an embedded inode true as it goes from one directory to another.
   */
  void relocate(InodeId id, DirectoryId from, DirectoryId to) {
    Rows registry = rows(BuiltIn.registry(id.number()));
    if (!to.equals(id.home()) && !to.equals(from)) {
      registry.put(locationKey(id), to::write);
    } else if (!from.equals(to)) {
      registry.delete(locationKey(id));
    }
  }

  private Optional<Slot> findIn(DirectoryId holder, InodeId id) {
    if (holder.equals(BuiltIn.registry(id.number()))) {
      Rows registry = rows(holder);
      visit.beforeRead(id);
      return registry
          .get(RowKeys.numbered(RowKeys.SHARED, id.number()), Inode::read)
          .map(inode -> new Slot.InRegistry(inode, registry));
    }
    return open(holder).flatMap(directory -> findIn(directory, id));
  }

  private Optional<Slot> findIn(Directory directory, InodeId id) {
    if (directory.id().equals(id)) {
      return Optional.of(new Slot.InSelf(directory.inode(), directory));
    }
    Versions versions = new Versions(rows(directory.id().home()));
    return directory
        .findByCookie(id.number())
        .filter(dentry -> dentry.entry() instanceof Entry.Embedded)
        .map(dentry -> follow(directory, dentry))
        .or(() -> versions.findByInode(id.number()).map(old -> new Slot.InVersions(old, versions)));
  }

  private Optional<Directory> open(DirectoryId id) {
    Rows rows = rows(id);
    return rows.getUnlessCollected(RowKeys.SELF, Inode::read)
        .or(() -> BuiltIn.inode(id, realm.volumeCreated()))
        .map(self -> new Directory(rows, self, now));
  }

  private static Bytes locationKey(InodeId id) {
    return RowKeys.numbered(RowKeys.LOCATION, id.number());
  }
}
