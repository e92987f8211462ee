package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Spelling;
import dev.berth.client.inode.Standing;
import dev.berth.client.inode.Tally;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.DirectoryId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A directory in one transaction. What concerns one name takes only that name's {@link Partition}.
 * What concerns the directory itself takes them all, and so gathers their leases.
 */
final class Directory {
  private final Tree tree;

  /** The partition through which it was opened. */
  private final Partition door;

  private Optional<Bytes> lastRemoved = Optional.empty();

  Directory(Tree tree, Partition door) {
    this.tree = tree;
    this.door = door;
  }

  InodeId id() {
    return guard().id();
  }

  InodeId parent() {
    return guard().parent();
  }

  /** See {@link Partition#guard}. */
  Inode guard() {
    return door.guard();
  }

  Bill bill() {
    return tree.bill();
  }

  /** Returns the id of the account in which its entries count, or zero. */
  long account() {
    return bill().accountIn(door.id());
  }

  Partition door() {
    return door;
  }

  Inode inode() {
    return door.span().isWholeDirectory()
        ? door.share()
        : Tally.sum(partitions().stream().map(Partition::share).toList());
  }

  /** An implied directory that is given attributes of its own stays, so that they do. */
  void store(Inode changed) {
    boolean adopted =
        !changed.protection().equals(guard().protection())
            || !changed.notes().equals(guard().notes());
    boolean recalls = adopted || !changed.parent().equals(parent());
    Inode inode = adopted ? changed.withStanding(changed.standing().adopted()) : changed;
    for (Partition partition : partitions()) {
      if (recalls) {
        tree.visit().beforeChange(partition.loanId());
      }
      partition.store(inode);
    }
  }

  /** Returns whether it has no entry at all, not even the nameless one. */
  boolean isBare() {
    if (!door.span().isWholeDirectory()) {
      Bytes near = lastRemoved.orElse(Bytes.EMPTY);
      if (partition(near).hasEntryNear(near)) {
        return false;
      }
    }
    return inode().body().size() == 0 && findKey(Bytes.EMPTY).isEmpty();
  }

  /** Makes the id stale for good. It must be bare. */
  void destroy() {
    if (!isBare() || !new Versions(tree.rows(id().home())).isEmpty()) {
      throw notEmpty();
    }
    partitions().forEach(tree::destroy);
  }

  static BerthException notEmpty() {
    return new BerthException(Errno.ENOTEMPTY, "the directory is not empty");
  }

  /** Finds what the file view calls by a name. An entry with an alias also has its own, if free. */
  Optional<Dentry> find(Name name) {
    return findAlias(name).or(() -> spelled(name));
  }

  Optional<Dentry> findKey(Bytes sortKey) {
    return partition(sortKey).findKey(sortKey);
  }

  /** Returns the entry of a subdirectory, which is likely to have this segment. */
  Dentry entryOf(InodeId child, Bytes segment) {
    return findKey(Spelling.sortKey(segment, true))
        .filter(dentry -> dentry.entry().id().equals(child))
        .or(
            () ->
                partitions().stream()
                    .flatMap(each -> each.findByCookie(child.number()).stream())
                    .findFirst())
        .orElseThrow(() -> Damage.of(id().home(), "a subdirectory has no entry"));
  }

  /** Returns the partition whose rows hold, or would hold, an entry. */
  DirectoryId holderOf(Bytes segment) {
    return partition(segment).id();
  }

  /** Adds an entry whose sort key and name are free. */
  void add(Dentry dentry) {
    partition(dentry.segment()).add(dentry);
  }

  /** Rewrites an entry, which keeps its name and cookie. */
  void replace(Dentry dentry) {
    partition(dentry.segment()).replace(dentry);
  }

  void remove(Dentry dentry) {
    partition(dentry.segment()).remove(dentry);
    lastRemoved = Optional.of(dentry.sortKey());
  }

  /** Returns a name that is free for a segment: its own if possible. */
  Name freeName(Bytes segment) {
    Optional<Name> name = Spelling.name(segment);
    for (int attempt = 0; name.isEmpty() || isListed(name.get()); attempt++) {
      name = Optional.of(Spelling.alias(segment, attempt));
    }
    return name.get();
  }

  /** Makes an implied directory stay, as the file view's own would, once that has emptied it. */
  void keepIfBare() {
    if (guard().standing().is(Standing.IMPLIED) && isBare()) {
      store(inode().withStanding(guard().standing().adopted()));
    }
  }

  /** Returns the partition that holds a segment. */
  Partition partition(Bytes segment) {
    if (door.span().holds(segment)) {
      return door;
    }
    Partition at =
        door.span().childFor(segment).isPresent()
            ? door
            : tree.nearest(id(), segment).orElseThrow();
    while (!at.span().holds(segment)) {
      at = tree.child(at, at.span().childFor(segment).orElseThrow());
    }
    return at;
  }

  /** Returns all its partitions, the first one first. */
  private List<Partition> partitions() {
    if (door.span().isWholeDirectory()) {
      return List.of(door);
    }
    List<Partition> all = new ArrayList<>(List.of(tree.existing(id().home())));
    for (int i = 0; i < all.size(); i++) {
      Partition parent = all.get(i);
      parent.span().children().forEach(child -> all.add(tree.child(parent, child)));
    }
    return all;
  }

  private boolean isListed(Name name) {
    return findAlias(name).isPresent()
        || spelled(name).filter(dentry -> dentry.alias().isEmpty()).isPresent();
  }

  private Optional<Dentry> findAlias(Name name) {
    return Spelling.mayBeAlias(name) ? partition(name.bytes()).findAlias(name) : Optional.empty();
  }

  /** Returns the file or the directory with a name's segment; of both, the one without an alias. */
  private Optional<Dentry> spelled(Name name) {
    Bytes segment = Spelling.segment(name);
    Optional<Dentry> file = findKey(segment);
    if (file.isPresent() && file.get().alias().isEmpty()) {
      return file;
    }
    return findKey(Spelling.sortKey(segment, true))
        .filter(directory -> file.isEmpty() || directory.alias().isEmpty())
        .or(() -> file);
  }
}
