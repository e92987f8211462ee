package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Spelling;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.KeySpace;
import dev.berth.prt.format.Damage;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Rename. It is one transaction over the rows of both parents, whatever is below the entry. */
final class Renames {
  private Renames() {}

  static void rename(Tree tree, Request.Rename request) {
    Directory from = tree.directory(request.spot());
    Directory to = tree.directory(request.target());
    Name newName = request.target().name();
    Dentry source = Names.existing(from, request.spot().name());
    Entry entry = source.entry();
    Optional<Dentry> replaced = to.find(newName);
    Names.check(tree, request.expect(), to, replaced);
    if (replaced.map(old -> old.entry().id()).equals(Optional.of(entry.id()))) {
      return;
    }

    Slot slot = tree.follow(from, source);
    Standing standing = slot.inode().standing();
    standing.requireFree(tree.now(), false);
    if (standing.is(Standing.ABOVE_RETAINED)) {
      throw new BerthException(
          Errno.EXDEV, "the directory may hold locked files; move its entries instead");
    }
    // A version belongs to a key, but the other names of a hard-linked file keep theirs.
    long version = entry instanceof Entry.Link ? standing.version() : KeySpace.NULL_VERSION;
    Inode moved =
        slot.inode().withStanding(standing.adopted().withVersion(version)).changedAt(tree.now());
    if (moved.isDirectory() && !from.id().equals(to.id())) {
      moved = reparent(tree, moved, from, to);
    }
    if (!(entry instanceof Entry.Embedded) && !from.id().equals(to.id())) {
      long account = slot instanceof Slot.InSelf self ? self.directory().account() : from.account();
      Bill.requireSameAccount(account, to.account());
    }
    Permissions.requireRemovable(tree.caller(), from.guard(), moved);
    Permissions.require(tree.caller(), to.guard(), Permissions.WRITE | Permissions.SEARCH);
    if (replaced.isPresent()) {
      Names.replace(tree, to, replaced.get(), moved.isDirectory());
    }

    from.remove(source);
    Dentry target =
        new Dentry(
            replaced.map(Dentry::segment).orElseGet(() -> Spelling.segment(newName)),
            Optional.of(newName),
            entry);
    if (entry instanceof Entry.Embedded) {
      Inode arrived = tree.relocate(moved, slot.holder(), to.holderOf(target.segment()));
      to.add(target.with(new Entry.Embedded(arrived)));
    } else {
      to.add(target);
      slot.store(moved);
    }
    from.keepIfBare();
    if (moved.isDirectory()) {
      tree.noteMovedDirectory();
    }
  }

  /**
   * Walks up from the new parent until it is clear of the directory that moves. It writes to each
   * directory on the way, so two moves that would together cut a loop out of the tree meet in some
   * journal, where only one can win, whatever their nodes believe about leases.
   */
  private static Inode reparent(
      Tree tree, Inode directory, Directory oldParent, Directory newParent) {
    List<InodeId> clear = List.of(oldParent.id(), oldParent.parent(), tree.root(), BuiltIn.HIDDEN);
    Set<InodeId> passed = new HashSet<>();
    for (InodeId above = newParent.id();
        !clear.contains(above);
        above = tree.directory(above, 0).parent()) {
      if (above.equals(directory.id())) {
        throw new BerthException(Errno.EINVAL, "a directory cannot move into itself");
      }
      if (!passed.add(above)) {
        throw Damage.of(above.home(), "the directory is its own ancestor");
      }
      tree.rows(above.home()).put(RowKeys.LAST_MOVE, out -> out.number(directory.id().number()));
    }
    Permissions.require(tree.caller(), directory, Permissions.WRITE);
    return directory.withParent(newParent.id());
  }
}
