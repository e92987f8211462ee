package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.Quota;
import dev.berth.client.VolumeOptions;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Xattrs;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * A session's operations on a file by its id. Once the file is removed they go to the private copy
 * that its handles on this node share, if it has any.
 */
record ById(Node node, Session session) {
  Inode get(FileId file) {
    Place place = settledPlace(file);
    return orPrivately(file, () -> node.requests.await(() -> session.inode(place)), inode -> inode);
  }

  Inode setAttributes(FileId file, Changes changes) {
    Inode changed =
        change(
            file,
            new Request.SetAttributes(settledPlace(file), changes),
            inode -> changes.applyTo(inode, session.caller(), node.scheduler.now()));
    boolean laminates =
        node.laminatesOn(VolumeOptions.LaminateOn.CHMOD)
            && changed.body() instanceof Body.Regular
            && changes.mode().filter(mode -> (mode & 0222) == 0).isPresent();
    return laminates ? laminate(file) : changed;
  }

  /** A file that has been removed is left as it is. */
  Inode laminate(FileId file) {
    return change(file, new Request.Laminate(settledPlace(file)), inode -> inode);
  }

  Inode setXattr(FileId file, Bytes name, Optional<Bytes> value) {
    return change(
        file,
        new Request.SetXattr(settledPlace(file), name, value),
        inode ->
            Xattrs.change(session.caller(), inode, name, value).changedAt(node.scheduler.now()));
  }

  Inode edit(FileId file, FileEdit wanted, Expect expect) {
    Inode edited;
    try (Sharing sharing = Sharing.begin(node)) {
      Edit edit = new Edit(step(wanted, sharing), node.scheduler.now(), !session.caller().isRoot());
      node.scheduler.await(node.spills.ended(file.number()));
      Request.EditFile request = new Request.EditFile(settledPlace(file), edit, expect);
      edited =
          orPrivately(
              file,
              () -> session.call(sharing.hold(), request).inode(),
              inode -> editRemoved(inode, request));
    }
    node.scheduler.await(node.spills.afterEdit(edited));
    return edited;
  }

  private Inode editRemoved(Inode inode, Request.EditFile request) {
    Permissions.require(session.caller(), inode, Permissions.WRITE);
    if (!request.expect().equals(Expect.ANY)) {
      throw new BerthException(Errno.ECANCELED, "the file has been removed");
    }
    return request.edit().applyTo(inode, node.uniqueNumber());
  }

  boolean contains(FileId directory, FileId file) {
    Session root = new Session(node, Asker.ROOT);
    boolean inside = false;
    try {
      inside = contains(root, directory, file);
      return inside;
    } finally {
      // A refusal reveals the rename or removal behind it.
      if (!inside) {
        session.track(root.uncommitted());
      }
    }
  }

  private boolean contains(Session root, FileId directory, FileId file) {
    InodeId top = InodeId.of(directory);
    return holder(root, file)
        .map(holder -> climb(root, holder, top::equals).equals(top))
        .orElse(true);
  }

  Optional<Quota> quota(FileId file) {
    if (node.readOnly || node.isJob) {
      return Optional.empty();
    }
    Session root = new Session(node, Asker.ROOT);
    return holder(root, file)
        .map(
            holder -> climb(root, holder, above -> root.settings(above).parent().equals(node.root)))
        .flatMap(
            bucket -> {
              node.scheduler.await(node.books.report());
              return root
                  .call(new Request.GetAccounts(Optional.of(List.of(bucket.number()))))
                  .accounts()
                  .stream()
                  .findFirst();
            })
        .map(Account::toQuota);
  }

  private Optional<InodeId> holder(Session root, FileId file) {
    return root.call(new Request.GetHolder(node.requests.placeOf(InodeId.of(file)))).directory();
  }

  /** Goes up from a directory until one will do, or else to the root, which is its own parent. */
  private static InodeId climb(Session root, InodeId start, Predicate<InodeId> willDo) {
    Set<InodeId> passed = new HashSet<>();
    InodeId above = start;
    while (!willDo.test(above) && passed.add(above)) {
      above = root.settings(above).parent();
    }
    return above;
  }

  /** Sends a file's buffered writes first, so that they cannot overtake what comes after them. */
  Place settledPlace(FileId file) {
    node.openFiles.flush(file.number());
    return node.requests.placeOf(InodeId.of(file));
  }

  private Edit.Step step(FileEdit edit, Sharing sharing) {
    if (edit instanceof FileEdit.Write write) {
      Edit.checkGrowth(write.position(), write.content().size());
      return new Edit.Splice(
          Optional.of(write.position()),
          node.data.fitFor(write.position(), sharing.of(write.content())));
    }
    if (edit instanceof FileEdit.Replace replace) {
      return new Edit.Replace(node.data.fitFor(0, sharing.of(replace.content())));
    }
    if (edit instanceof FileEdit.Append append) {
      return new Edit.Splice(Optional.empty(), node.data.packInline(sharing.of(append.content())));
    }
    if (edit instanceof FileEdit.Punch punch) {
      Edit.checkGrowth(punch.position(), punch.length());
      return new Edit.Punch(punch.position(), punch.position() + punch.length());
    }
    long size =
        edit instanceof FileEdit.Resize resize ? resize.size() : ((FileEdit.Extend) edit).size();
    Edit.checkGrowth(0, size);
    return new Edit.Resize(size, edit instanceof FileEdit.Resize);
  }

  private Inode change(FileId file, Request<Reply.Located> request, UnaryOperator<Inode> same) {
    return orPrivately(file, () -> session.call(request).inode(), same);
  }

  private Inode orPrivately(FileId file, Supplier<Inode> atLeader, UnaryOperator<Inode> here) {
    try {
      Inode inode = atLeader.get();
      node.openFiles.saw(inode);
      return inode;
    } catch (BerthException e) {
      return node.openFiles
          .find(InodeId.of(file))
          .filter(open -> e.errno() == Errno.ESTALE)
          .orElseThrow(() -> e)
          .changePrivately(here);
    }
  }
}
