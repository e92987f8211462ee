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
import dev.berth.client.inode.Spelling;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.DirectoryId;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** The tree as one run of one request sees it: finds directories and inodes by their ids. */
final class Tree {
  private final Transaction transaction;
  private final Visit visit;
  private final Instant now;
  private final Realm realm;
  private final Map<DirectoryId, Optional<Partition>> opened = new HashMap<>(4);
  private final Bill bill;
  private boolean movedDirectory;
  private boolean sawSplitDirectory;

  Tree(Transaction transaction, Visit visit, Realm realm) {
    this.transaction = transaction;
    this.visit = visit;
    this.now = realm.scheduler().now();
    this.realm = realm;
    this.bill = new Bill(realm.books());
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

  Bill bill() {
    return bill;
  }

  void noteMovedDirectory() {
    movedDirectory = true;
  }

  boolean movedDirectory() {
    return movedDirectory;
  }

  boolean sawSplitDirectory() {
    return sawSplitDirectory;
  }

  Instant now() {
    return now;
  }

  InodeId root() {
    return realm.branch().root();
  }

  boolean isRemoved(DirectoryId directory) {
    return !directory.isBuiltIn() && partition(directory).isEmpty();
  }

  Rows rows(DirectoryId directory) {
    return new Rows(transaction, directory, visit, bill);
  }

  /** Opens a directory, if the caller has these permissions on it. */
  Directory directory(InodeId id, int permissions) {
    return enter(id, permissions, () -> partition(id.home()));
  }

  /** Opens a directory to use one segment in it. */
  Directory directory(InodeId id, Bytes segment, int permissions) {
    return enter(id, permissions, () -> nearest(id, segment));
  }

  Directory directory(Spot spot) {
    InodeId id = spot.directory();
    return enter(id, Permissions.SEARCH, () -> nearest(id, Spelling.segment(spot.name())));
  }

  /** The partition that the call came to is at hand, and any other may be another node's. */
  private Directory enter(InodeId id, int permissions, Supplier<Optional<Partition>> otherwise) {
    DirectoryId called = visit.call().directory();
    Optional<Partition> door =
        (called.first().equals(id.home()) ? partition(called) : otherwise.get())
            .filter(found -> found.guard().id().equals(id));
    if (door.isEmpty()) {
      find(Place.home(id));
      throw new BerthException(Errno.ENOTDIR, "it is not a directory");
    }
    Permissions.require(caller(), door.get().guard(), permissions);
    return new Directory(this, door.get());
  }

  /** Gives a new directory its first rows. */
  Directory create(Inode inode) {
    Partition made = new Partition(rows(inode.id().home()), inode, now);
    made.store(inode);
    opened.put(made.id(), Optional.of(made));
    return new Directory(this, made);
  }

  void destroy(Partition partition) {
    partition.destroy();
    opened.put(partition.id(), Optional.empty());
  }

  Optional<Partition> partition(DirectoryId id) {
    return opened.computeIfAbsent(
        id,
        absent ->
            rows(id)
                .getUnlessCollected(RowKeys.SELF, Inode::read)
                .or(() -> BuiltIn.inode(id, realm.volumeCreated()))
                .map(self -> open(id, self)));
  }

  private Partition open(DirectoryId id, Inode self) {
    Partition partition = new Partition(rows(id), self, now);
    sawSplitDirectory |= !partition.span().isWholeDirectory();
    return partition;
  }

  /** Returns the partition that holds a segment, or an ancestor of that. */
  Optional<Partition> nearest(InodeId directory, Bytes segment) {
    return partition(realm.partitions().route(directory.home(), segment))
        .or(() -> partition(directory.home()));
  }

  Partition child(Partition parent, int number) {
    Partition child = existing(parent.id().withPartition(number));
    realm.partitions().learn(child.id());
    return child;
  }

  /** Returns a partition that another has vouched for. */
  Partition existing(DirectoryId id) {
    return partition(id)
        .orElseThrow(
            () ->
                new BerthException(
                    Errno.EIO,
                    "partition "
                        + id
                        + " of a directory is missing; if that lasts, run 'berth fsck'"));
  }

  /** Finds the inode that a request is about, starting where the call came. */
  Slot find(Request.AtPlace<?> request) {
    return find(new Place(request.place().id(), visit.call().directory()));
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
   * Keeps the registry's word on an embedded inode true as it moves, and returns it as it arrives.
   */
  Inode relocate(Inode inode, DirectoryId from, DirectoryId to) {
    DirectoryId home = inode.id().home();
    if (to.equals(from)) {
      return inode;
    }
    if (to.equals(home)) {
      dislocate(inode, from);
    } else {
      rows(BuiltIn.registry(inode.id().number())).put(locationKey(inode.id()), to::write);
    }
    return inode.withStanding(
        !to.equals(home) && to.first().equals(home.first())
            ? inode.standing().with(Standing.DISPLACED)
            : inode.standing().without(Standing.DISPLACED));
  }

  /** Has the registry forget where an embedded inode was. */
  void dislocate(Inode inode, DirectoryId from) {
    if (inode.needsLocationIn(from)) {
      rows(BuiltIn.registry(inode.id().number())).delete(locationKey(inode.id()));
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
    return partition(holder).flatMap(partition -> findIn(partition, id));
  }

  private Optional<Slot> findIn(Partition partition, InodeId id) {
    Directory directory = new Directory(this, partition);
    if (directory.id().equals(id)) {
      return Optional.of(new Slot.InSelf(directory));
    }
    return partition
        .findByCookie(id.number())
        .filter(dentry -> dentry.entry() instanceof Entry.Embedded)
        .map(dentry -> follow(directory, dentry))
        .or(() -> partition.heirOf(id.number()).flatMap(heir -> findIn(heir, id)))
        .or(() -> findVersion(partition.id(), id));
  }

  private Optional<Slot> findVersion(DirectoryId holder, InodeId id) {
    Versions versions = new Versions(rows(holder));
    return holder.partition() == 0
        ? versions.findByInode(id.number()).map(old -> new Slot.InVersions(old, versions))
        : Optional.empty();
  }

  private static Bytes locationKey(InodeId id) {
    return RowKeys.numbered(RowKeys.LOCATION, id.number());
  }
}
