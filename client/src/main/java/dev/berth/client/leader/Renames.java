package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Request;
import java.util.List;
import java.util.Optional;

/** Rename. It is one transaction over the rows of both parents, whatever is below the entry. */
final class Renames {
  private Renames() {}

  static void rename(Tree tree, Request.Rename request) {
    Directory from = tree.directory(request.spot().directory(), Permissions.SEARCH);
    Directory to = tree.directory(request.target().directory(), Permissions.SEARCH);
    Name oldName = request.spot().name();
    Name newName = request.target().name();
    Entry entry = Names.existing(from, oldName);
    Optional<Entry> replaced = to.find(newName);
    Names.check(tree, request.expect(), to, newName, replaced);
    if (replaced.map(Entry::id).equals(Optional.of(entry.id()))) {
      return;
    }

    Slot slot = tree.follow(from, oldName, entry);
    Inode moved = slot.inode().changedAt(tree.now());
    if (moved.isDirectory() && !from.id().equals(to.id())) {
      moved = reparent(tree, moved, from, to);
    }
    Permissions.requireRemovable(tree.caller(), from.guard(), moved);
    Permissions.require(tree.caller(), to.guard(), Permissions.WRITE | Permissions.SEARCH);
    if (replaced.isPresent()) {
      Names.remove(tree, to, newName, replaced.get(), moved.isDirectory());
    }

    from.remove(oldName, entry, tree.now());
    if (entry instanceof Entry.Embedded) {
      to.add(newName, new Entry.Embedded(moved), tree.now());
      tree.relocate(moved.id(), from.id().home(), to.id().home());
    } else {
      to.add(newName, entry, tree.now());
      slot.store(moved);
    }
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
    List<InodeId> clear = List.of(oldParent.id(), oldParent.parent(), BuiltIn.ROOT, BuiltIn.HIDDEN);
    for (InodeId above = newParent.id();
        !clear.contains(above);
        above = tree.directory(above, 0).parent()) {
      if (above.equals(directory.id())) {
        throw new BerthException(Errno.EINVAL, "a directory cannot move into itself");
      }
      tree.rows(above.home()).put(RowKeys.LAST_MOVE, out -> out.number(directory.id().number()));
    }
    Permissions.require(tree.caller(), directory, Permissions.WRITE);
    return directory.withBody(new Body.Directory(newParent.id(), directory.body().size()));
  }
}
