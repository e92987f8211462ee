package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Spelling;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import java.util.Optional;

/** The operations that add and remove names. */
final class Names {
  private Names() {}

  static Reply.Located mkdir(Tree tree, Request.Mkdir request) {
    Directory parent = tree.directory(request.spot());
    Name name = request.spot().name();
    Bytes segment = vacate(tree, parent, name, Expect.ABSENT);
    Directory made = makeDirectory(tree, parent, segment, name, request.attributes());
    return new Reply.Located(made.guard(), made.id().home());
  }

  static Directory makeDirectory(
      Tree tree, Directory parent, Bytes segment, Name name, Changes attributes) {
    InodeId id =
        new InodeId(tree.transaction().newInodeNumber(), tree.transaction().newDirectory());
    Inode inode =
        attributes.create(
            id, new Body.Directory(parent.id()), parent.guard(), tree.caller(), tree.now());
    Directory made = tree.create(inode);
    parent.add(new Dentry(segment, Optional.of(name), new Entry.Subdirectory(id)));
    return made;
  }

  static Reply.Located create(Tree tree, Request.Create request) {
    Body body = request.body();
    if (body instanceof Body.Directory) {
      throw new BerthException(Errno.EINVAL, "directories are made by mkdir");
    }
    Directory parent = tree.directory(request.spot());
    Bytes segment = vacate(tree, parent, request.spot().name(), request.expect());
    if (body instanceof Body.Special special && special.isDevice()) {
      Permissions.requireRoot(tree.caller());
    }
    InodeId id = new InodeId(tree.transaction().newInodeNumber(), parent.holderOf(segment));
    Inode inode = request.attributes().create(id, body, parent.guard(), tree.caller(), tree.now());
    parent.add(new Dentry(segment, Optional.of(request.spot().name()), new Entry.Embedded(inode)));
    return new Reply.Located(inode, id.home());
  }

  /** A second name moves the inode out of its entry and into a registry, where it stays. */
  static Reply.Located link(Tree tree, Request.Link request) {
    Slot slot = tree.find(request.file());
    InodeId id = request.file().id();
    if (slot instanceof Slot.InSelf || slot instanceof Slot.InVersions) {
      throw new BerthException(
          Errno.EPERM, "a directory or an older version cannot be given a name");
    }
    slot.inode().standing().requireFree(tree.now(), false);
    Inode inode = slot.inode();
    if (slot instanceof Slot.InEntry first) {
      tree.visit().beforeMove(id);
      first.directory().replace(first.dentry().with(new Entry.Link(id, id.number())));
      tree.dislocate(inode, first.holder());
      inode = inode.withStanding(inode.standing().withAccount(first.directory().account()));
    }
    Slot shared = new Slot.InRegistry(inode, tree.rows(BuiltIn.registry(id.number())));
    // Counted first, since the name that is replaced may be this same file's last.
    shared.store(inode.withLinks(inode.links() + 1).changedAt(tree.now()));
    Directory parent = tree.directory(request.spot());
    Bill.requireSameAccount(tree.bill().accountOf(inode), parent.account());
    Bytes segment = vacate(tree, parent, request.spot().name(), request.expect());
    parent.add(
        new Dentry(
            segment,
            Optional.of(request.spot().name()),
            new Entry.Link(id, tree.transaction().newInodeNumber())));
    return new Reply.Located(tree.find(new Place(id, shared.holder())).inode(), shared.holder());
  }

  static void unlink(Tree tree, Request.Unlink request) {
    remove(tree, request.spot(), request.expect(), false);
  }

  static void rmdir(Tree tree, Request.Rmdir request) {
    remove(tree, request.spot(), Expect.ANY, true);
  }

  private static void remove(Tree tree, Spot spot, Expect expect, boolean directory) {
    Directory parent = tree.directory(spot);
    Dentry dentry = existing(parent, spot.name());
    check(tree, expect, parent, Optional.of(dentry));
    remove(tree, parent, dentry, directory);
    parent.keepIfBare();
  }

  /** Removes an entry for another to take its name. */
  static void replace(Tree tree, Directory parent, Dentry dentry, boolean directory) {
    tree.follow(parent, dentry).share().standing().requireWritable(tree.now());
    remove(tree, parent, dentry, directory);
  }

  /** Removes an entry that must, or must not, be a directory, if its retention allows. */
  private static void remove(Tree tree, Directory parent, Dentry dentry, boolean directory) {
    Slot slot = tree.follow(parent, dentry);
    Permissions.requireRemovable(tree.caller(), parent.guard(), slot.share());
    if (slot.share().isDirectory() != directory) {
      throw directory
          ? new BerthException(Errno.ENOTDIR, "it is not a directory")
          : new BerthException(Errno.EISDIR, "it is a directory");
    }
    slot.share().standing().requireFree(tree.now(), false);
    if (slot instanceof Slot.InSelf self) {
      // The file view cannot see the empty object "dir/", so that goes with its directory.
      Optional<Dentry> marker =
          self.directory().findKey(Bytes.EMPTY).filter(found -> found.name().isEmpty());
      marker.ifPresent(
          found ->
              tree.follow(self.directory(), found)
                  .inode()
                  .standing()
                  .requireFree(tree.now(), false));
      marker.ifPresent(self.directory()::remove);
      self.directory().destroy();
      parent.remove(dentry);
    } else {
      drop(tree, parent, dentry);
    }
  }

  /** Takes a name of a file away, and the file with its last. */
  static void drop(Tree tree, Directory parent, Dentry dentry) {
    Slot slot = tree.follow(parent, dentry);
    Inode inode = slot.inode();
    Permissions.requireRemovable(tree.caller(), parent.guard(), inode);
    if (slot instanceof Slot.InRegistry) {
      slot.store(inode.withLinks(inode.links() - 1).changedAt(tree.now()));
    } else {
      tree.dislocate(inode, slot.holder());
    }
    parent.remove(dentry);
  }

  static Dentry existing(Directory parent, Name name) {
    return parent
        .find(name)
        .orElseThrow(() -> new BerthException(Errno.ENOENT, "no such file or directory"));
  }

  /** Checks that what is under a name is what the caller expects. */
  static void check(Tree tree, Expect expect, Directory parent, Optional<Dentry> dentry) {
    if (expect instanceof Expect.Unchanged) {
      check(expect, dentry.map(found -> tree.follow(parent, found).inode()));
    } else if (expect instanceof Expect.Absent && dentry.isPresent()) {
      throw exists();
    }
  }

  static void check(Expect expect, Optional<Inode> found) {
    if (expect instanceof Expect.Absent && found.isPresent()) {
      throw exists();
    }
    if (expect instanceof Expect.Unchanged
        && !found
            .map(inode -> new Expect.Unchanged(inode.id().number(), inode.contentVersion()))
            .equals(Optional.of(expect))) {
      throw new BerthException(Errno.ECANCELED, "the file has changed");
    }
  }

  private static BerthException exists() {
    return new BerthException(Errno.EEXIST, "the name exists");
  }

  /**
   * Makes a name free for a new file, and returns its segment. What replaces an alias keeps its
   * key.
   */
  private static Bytes vacate(Tree tree, Directory parent, Name name, Expect expect) {
    Optional<Dentry> old = parent.find(name);
    check(tree, expect, parent, old);
    Permissions.require(tree.caller(), parent.guard(), Permissions.WRITE | Permissions.SEARCH);
    old.ifPresent(dentry -> replace(tree, parent, dentry, false));
    return old.map(Dentry::segment).orElseGet(() -> Spelling.segment(name));
  }
}
