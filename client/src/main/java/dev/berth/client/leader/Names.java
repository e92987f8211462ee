package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import java.util.Optional;

/** The operations that add and remove names. */
final class Names {
  private static final int CHANGE = Permissions.WRITE | Permissions.SEARCH;

  private Names() {}

  static Reply.Located mkdir(Tree tree, Request.Mkdir request) {
    Directory parent = vacate(tree, request.spot(), Expect.ABSENT);
    InodeId id =
        new InodeId(tree.transaction().newInodeNumber(), tree.transaction().newDirectory());
    Inode inode =
        request
            .attributes()
            .create(
                id, new Body.Directory(parent.id(), 0), parent.guard(), tree.caller(), tree.now());
    new Directory(tree.rows(id.home()), inode).store(inode);
    parent.add(request.spot().name(), new Entry.Subdirectory(id), tree.now());
    return new Reply.Located(inode, id.home());
  }

  static Reply.Located create(Tree tree, Request.Create request) {
    Body body = request.body();
    if (body instanceof Body.Directory) {
      throw new BerthException(Errno.EINVAL, "directories are made by mkdir");
    }
    Directory parent = vacate(tree, request.spot(), request.expect());
    if (body instanceof Body.Special special && special.isDevice()) {
      Permissions.requireRoot(tree.caller());
    }

    InodeId id = new InodeId(tree.transaction().newInodeNumber(), parent.id().home());
    Inode inode = request.attributes().create(id, body, parent.guard(), tree.caller(), tree.now());
    parent.add(request.spot().name(), new Entry.Embedded(inode), tree.now());
    return new Reply.Located(inode, id.home());
  }

  /** A second name moves the inode out of its entry and into a registry, where it stays. */
  static Reply.Located link(Tree tree, Request.Link request) {
    Slot slot = tree.find(request.file());
    InodeId id = slot.inode().id();
    if (slot.inode().isDirectory()) {
      throw new BerthException(Errno.EPERM, "a directory cannot have a second name");
    }
    if (slot instanceof Slot.InEntry first) {
      tree.visit().beforeMove(id);
      first.directory().replace(first.name(), new Entry.Link(id, id.number()));
      tree.relocate(id, first.holder(), id.home());
    }
    Slot shared = new Slot.InRegistry(slot.inode(), tree.rows(BuiltIn.registry(id.number())));
    // Counted first, since the name that is replaced may be this same file's last.
    shared.store(slot.inode().withLinks(slot.inode().links() + 1).changedAt(tree.now()));
    Directory parent = vacate(tree, request.spot(), request.expect());
    parent.add(
        request.spot().name(), new Entry.Link(id, tree.transaction().newInodeNumber()), tree.now());
    return new Reply.Located(tree.find(new Place(id, shared.holder())).inode(), shared.holder());
  }

  static void unlink(Tree tree, Request.Unlink request) {
    Directory parent = tree.directory(request.spot().directory(), Permissions.SEARCH);
    Name name = request.spot().name();
    Entry entry = existing(parent, name);
    check(tree, request.expect(), parent, name, Optional.of(entry));
    remove(tree, parent, name, entry, false);
  }

  static void rmdir(Tree tree, Request.Rmdir request) {
    Directory parent = tree.directory(request.spot().directory(), Permissions.SEARCH);
    remove(tree, parent, request.spot().name(), existing(parent, request.spot().name()), true);
  }

  static Entry existing(Directory parent, Name name) {
    return parent
        .find(name)
        .orElseThrow(() -> new BerthException(Errno.ENOENT, "no such file or directory"));
  }

  /** Checks that what is under a name is what the caller expects. */
  static void check(Tree tree, Expect expect, Directory parent, Name name, Optional<Entry> entry) {
    if (expect instanceof Expect.Absent && entry.isPresent()) {
      throw new BerthException(Errno.EEXIST, "the name exists");
    }
    if (expect instanceof Expect.Unchanged seen
        && entry
            .filter(found -> found.id().number() == seen.number())
            .filter(
                found ->
                    tree.follow(parent, name, found).inode().contentVersion()
                        == seen.contentVersion())
            .isEmpty()) {
      throw new BerthException(Errno.ECANCELED, "the file has changed");
    }
  }

  /** Removes an entry that must, or must not, be a directory, and the file with its last name. */
  static void remove(Tree tree, Directory parent, Name name, Entry entry, boolean directory) {
    Slot slot = tree.follow(parent, name, entry);
    Inode inode = slot.inode();
    Permissions.requireRemovable(tree.caller(), parent.guard(), inode);
    if (inode.isDirectory() != directory) {
      throw directory
          ? new BerthException(Errno.ENOTDIR, "it is not a directory")
          : new BerthException(Errno.EISDIR, "it is a directory");
    }
    if (slot instanceof Slot.InSelf self) {
      self.directory().destroy();
    } else if (slot instanceof Slot.InRegistry) {
      slot.store(inode.withLinks(inode.links() - 1).changedAt(tree.now()));
    } else {
      tree.relocate(inode.id(), slot.holder(), inode.id().home());
    }
    parent.remove(name, entry, tree.now());
  }

  /** Makes a name free for a new file, and returns its directory. */
  private static Directory vacate(Tree tree, Spot spot, Expect expect) {
    Directory parent = tree.directory(spot.directory(), Permissions.SEARCH);
    Optional<Entry> old = parent.find(spot.name());
    check(tree, expect, parent, spot.name(), old);
    Permissions.require(tree.caller(), parent.guard(), CHANGE);
    old.ifPresent(entry -> remove(tree, parent, spot.name(), entry, false));
    return parent;
  }
}
