package dev.berth.client.protocol;

import dev.berth.Errno;
import dev.berth.client.inode.Transition;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.lease.LeaseManager;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.ObjectId;
import java.util.List;

/** What comes back for a {@link Message}. */
public sealed interface Response {
  Ack ACK = new Ack();

  /** It is done. */
  record Ack() implements Response {}

  /** It failed, and may or may not have had an effect. */
  record Failed(Errno errno, String message) implements Response {}

  /** The reply to a call, and what it changed if the asker is observing. */
  record Answer(Reply reply, List<Transition> transitions) implements Response {}

  /** The result of an exchange. */
  record Granted(LeaseManager.Grant grant) implements Response {}

  /** The nodes with live sessions. */
  record Members(List<LeaseManager.Member> members) implements Response {}

  /** A node's counts of requests. */
  record Activity(ClusterStatus.Counts counts) implements Response {}

  /** A process's number as a writer, or zero, and the jobs that it has open for its users. */
  record Present(long writer, List<ObjectId> jobs) implements Response {}

  /**
   * What a process is working on, as a cut holds it back.
   *
   * @param branches those that it has open
   * @param cuts the numbers of the cuts that it is reading
   */
  record Frozen(long writer, Holds.Report holds, List<Branch> branches, List<Long> cuts)
      implements Response {}
}
