package dev.berth.client.leader;

import dev.berth.Errno;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Pending;
import java.util.Optional;

/** Decides whether a call is run, or answered from what became of an earlier attempt. */
final class Answers {
  private Answers() {}

  static Reply to(Tree tree, Incarnation incarnation) {
    Call call = tree.visit().call();
    Rows rows = tree.rows(call.directory());
    boolean needsReceipt =
        !(call.request() instanceof Request.Read) && (!tree.visit().own() || call.repeated());
    Optional<Reply> earlier = needsReceipt ? Receipt.find(rows, call) : Optional.empty();
    if (earlier.isPresent()) {
      return earlier.get();
    }
    if (call.asker().holder() != 0) {
      Pending.need(incarnation.claim());
      if (call.epoch() < incarnation.epoch()) {
        return new Reply.Outdated();
      }
    }
    boolean mayBeMisled = call.directory().partition() != 0 && isAboutFiles(call.request());
    if ((needsReceipt || mayBeMisled) && tree.isRemoved(rows.directory())) {
      if (needsReceipt && call.repeated() && rows.areGone()) {
        return new Reply.Refused(
            Errno.EIO, "the directory has been removed, with the record of whether this was done");
      }
      return mayBeMisled
          ? new Reply.Moved(call.directory().first())
          : inRemovedDirectory(tree, call);
    }
    Optional<DirectoryId> heir = heir(tree, call);
    if (heir.isPresent()) {
      return new Reply.Moved(heir.get());
    }
    Reply reply = Receipt.once(rows, call, () -> Operations.perform(tree, call.request()));
    if (needsReceipt) {
      Receipt.keep(rows, call, reply);
    }
    return reply;
  }

  /** Returns the child to which a split has given the name or the file that a call is about. */
  private static Optional<DirectoryId> heir(Tree tree, Call call) {
    Request<?> request = call.request();
    if (!isAboutFiles(request)) {
      return Optional.empty();
    }
    Partition called = tree.partition(call.directory()).orElse(null);
    if (called == null || called.span().isWholeDirectory()) {
      return Optional.empty();
    }
    if (request.segment().isPresent()) {
      return request.segment().flatMap(called.span()::childFor).map(called.id()::withPartition);
    }
    return request instanceof Request.AtPlace<?> it
        ? called.heirOf(it.place().id().number())
        : Optional.empty();
  }

  /** The others are upkeep and locks, which must not read a directory's inode, or need not. */
  private static boolean isAboutFiles(Request<?> request) {
    return request instanceof Request.AtSpot<?>
        || request instanceof Request.AtKey<?>
        || request instanceof Request.AtPlace<?>;
  }

  /** Not even a receipt is written there, so that the collector can take the journal away. */
  private static Reply inRemovedDirectory(Tree tree, Call call) {

    if (!(call.request() instanceof Request.OfInode change)) {
      return Operations.perform(tree, call.request());
    }
    Reply found = Operations.perform(tree, new Request.GetInode(change.place()));
    return found instanceof Reply.Located located ? new Reply.Moved(located.directory()) : found;
  }
}
