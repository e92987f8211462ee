package dev.berth.client.protocol;

import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.DirectoryId;

/**
 * All that one node may send to another.
 *
 * @param <R> its response
 */
public sealed interface Message<R extends Response> {
  /** To a leader: run this. All that the response reveals is durable. */
  record Forward(Call call) implements Message<Response.Answer> {}

  /** To a leader: commit the directory and give its lease back, for a call of this seniority. */
  record Yield(DirectoryId directory, Peer heir, long seniority) implements Message<Response.Ack> {}

  /** From a leader: stop using this right, and send the writes that you have buffered under it. */
  record Recall(long inodeNumber, Right right) implements Message<Response.Ack> {}

  /** To a leader: this node is ending, and caches nothing any more. */
  record Farewell(long node) implements Message<Response.Ack> {}

  /** To any node: what have you been doing? */
  record Probe() implements Message<Response.Activity> {}

  /** To the manager: {@link LeaseManager#exchange}. */
  record Exchange(LeaseManager.Ask ask) implements Message<Response.Granted> {}

  /** To the manager: {@link LeaseManager#leave}. */
  record Leave(long node, long session) implements Message<Response.Ack> {}

  /** To the manager: {@link LeaseManager#members}. */
  record ListMembers() implements Message<Response.Members> {}

  /** To the manager, from a process that is dedicated to the job: hand it over. */
  record Abdicate() implements Message<Response.Ack> {}

  /** To every node, before a cut: who are you? Commit what you have, so that the cut is short. */
  record RollCall() implements Message<Response.Present> {}

  /** To every node: a cut is open. Send the writes that you have buffered, and buffer no more. */
  record Prepare(CutLog.Mark open) implements Message<Response.Ack> {}

  /** To every node, next: commit all, and make no change until the cut is closed. */
  record Freeze(CutLog.Mark open, boolean wantsHolds) implements Message<Response.Frozen> {}

  /** To every node: the cut is closed. It responds when what it has reported is in the store. */
  record Thaw(CutLog.Mark closed) implements Message<Response.Ack> {}
}
