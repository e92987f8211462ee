package dev.berth.client.leader;

import dev.berth.Errno;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Pending;
import java.util.Optional;

/** Decides whether a call is run, or answered from what became of an earlier attempt. */
final class Answers {
  private Answers() {}

  static Reply to(Tree tree, Incarnation incarnation) {
    Call call = tree.visit().call();
    Rows rows = tree.rows(call.request().directory());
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
    if (needsReceipt && tree.isRemoved(rows.directory())) {
      return inRemovedDirectory(tree, rows, call);
    }
    Reply reply = Receipt.once(rows, call, () -> Operations.perform(tree, call.request()));
    if (needsReceipt) {
      Receipt.keep(rows, call, reply);
    }
    return reply;
  }

  /** Not even a receipt is written there, so that the collector can take the journal away. */
  private static Reply inRemovedDirectory(Tree tree, Rows rows, Call call) {
    if (call.repeated() && rows.areGone()) {
      return new Reply.Refused(
          Errno.EIO, "the directory has been removed, with the record of whether this was done");
    }
    if (!(call.request() instanceof Request.OfInode change)) {
      return Operations.perform(tree, call.request());
    }
    Reply found = Operations.perform(tree, new Request.GetInode(change.place()));
    return found instanceof Reply.Located located
        ? new Reply.Moved(new Place(located.inode().id(), located.directory()))
        : found;
  }
}
