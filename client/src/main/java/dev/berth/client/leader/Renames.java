package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Request;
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
      moved = reparent(tree, moved, to);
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
  }

  private static Inode reparent(Tree tree, Inode directory, Directory newParent) {
    tree.rows(BuiltIn.MOVES).put(RowKeys.LAST_MOVE, out -> out.number(directory.id().number()));
    for (Directory above = newParent;
        !above.id().equals(above.parent());
        above = tree.directory(above.parent(), 0)) {
      if (above.id().equals(directory.id())) {
        throw new BerthException(Errno.EINVAL, "a directory cannot move into itself");
      }
    }
    Permissions.require(tree.caller(), directory, Permissions.WRITE);
    return directory.withBody(new Body.Directory(newParent.id(), directory.body().size()));
  }
}
