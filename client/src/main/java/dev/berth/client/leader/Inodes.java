package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Standing;
import dev.berth.client.inode.Xattrs;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.prt.data.ExtentList;
import java.time.Duration;
import java.util.Optional;

/** The operations on one inode, wherever its row is. */
final class Inodes {
  /** A directory that has changed since is likely to again, and each change would recall it. */
  private static final Duration QUIET = Duration.ofSeconds(5);

  private Inodes() {}

  static Reply.Located get(Tree tree, Request.GetInode request) {
    return located(tree.find(request));
  }

  static Reply.Lent glance(Tree tree, Request.Glance request) {
    Reply.Located file = located(tree.find(request));
    Inode inode = file.inode();
    boolean lasting =
        inode.isDirectory()
            ? inode.depth() == 0 && inode.times().changed().plus(QUIET).isBefore(tree.now())
            : inode.standing().is(Standing.LAMINATED);
    Right right = inode.isDirectory() ? Right.TALLY : Right.READ;
    return new Reply.Lent(
        file, lasting ? tree.visit().lend(inode.id(), right, file.directory()) : Optional.empty());
  }

  static Reply.Holder holder(Tree tree, Request.GetHolder request) {
    Slot slot = tree.find(request);
    if (slot instanceof Slot.InVersions) {
      throw new BerthException(Errno.ESTALE, "the file has become an older version of its key");
    }
    return new Reply.Holder(
        slot instanceof Slot.InEntry entry
            ? Optional.of(entry.directory().id())
            : Optional.of(slot.share()).filter(Inode::isDirectory).map(Inode::id));
  }

  static Reply.Lent borrow(Tree tree, Request.Borrow request) {
    Slot slot = tree.find(request);
    slot.share().regular();
    if (request.right() != Right.READ) {
      requireWritable(tree, slot);
    }
    return new Reply.Lent(
        located(slot), tree.visit().lend(slot.inode().id(), request.right(), slot.holder()));
  }

  static Reply.Located setAttributes(Tree tree, Request.SetAttributes request) {
    Slot slot = tree.find(request);
    return tree.update(slot, request.changes().applyTo(slot.inode(), tree.caller(), tree.now()));
  }

  static Reply.Located setXattr(Tree tree, Request.SetXattr request) {
    Slot slot = tree.find(request);
    return tree.update(
        slot,
        Xattrs.change(tree.caller(), slot.inode(), request.name(), request.value())
            .changedAt(tree.now()));
  }

  /** Every node's buffered writes come in first. */
  static Reply.Located laminate(Tree tree, Request.Laminate request) {
    Slot slot = tree.find(request);
    Inode inode = slot.share();
    inode.regular();
    if (inode.standing().is(Standing.LAMINATED)) {
      return located(slot);
    }
    Permissions.requireOwnerOrWriter(tree.caller(), inode);
    tree.visit().beforeMove(inode.id());
    return tree.update(
        slot, inode.withStanding(inode.standing().with(Standing.LAMINATED)).changedAt(tree.now()));
  }

  static Reply.Located write(Tree tree, Request.Write request) {
    Slot slot = tree.find(request);
    requireWritable(tree, slot);
    if (request.basis().filter(version -> version != slot.inode().contentVersion()).isPresent()) {
      throw new BerthException(
          Errno.ECANCELED, "another node wrote the file while this one was stalled");
    }
    return apply(tree, slot, request.edit());
  }

  static Reply.Located edit(Tree tree, Request.EditFile request) {
    Slot slot = tree.find(request);
    slot.share().regular();
    Permissions.require(tree.caller(), slot.inode(), Permissions.WRITE);
    requireWritable(tree, slot);
    tree.visit().beforeMove(slot.inode().id());
    Names.check(request.expect(), Optional.of(slot.inode()));
    return apply(tree, slot, request.edit());
  }

  static Reply.Located respill(Tree tree, Request.Respill request) {
    Slot slot = tree.find(request);
    ExtentList old = slot.share().regular().content();
    ExtentList same = old.substitute(request.from(), request.to());
    return same.equals(old) ? located(slot) : tree.update(slot, slot.inode().withExtents(same));
  }

  static Reply.Located enrol(Tree tree, Request.Enrol request) {
    Slot slot = tree.find(request);
    return slot instanceof Slot.InRegistry && slot.inode().standing().account() == request.from()
        ? tree.update(
            slot, slot.inode().withStanding(slot.inode().standing().withAccount(request.to())))
        : located(slot);
  }

  private static Reply.Located apply(Tree tree, Slot slot, Edit edit) {
    return tree.update(slot, edit.applyTo(slot.inode(), tree.transaction().newInodeNumber()));
  }

  private static void requireWritable(Tree tree, Slot slot) {
    if (slot instanceof Slot.InVersions) {
      throw new BerthException(Errno.EPERM, "an older version cannot be written");
    }
    slot.share().standing().requireWritable(tree.now());
  }

  private static Reply.Located located(Slot slot) {
    return new Reply.Located(slot.share(), slot.holder());
  }
}
