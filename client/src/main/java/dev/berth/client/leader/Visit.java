package dev.berth.client.leader;

import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Call;
import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.Optional;

/**
 * A call at its leader, and what others have cached that it must respect. The methods throw {@link
 * Pending} while a loan is recalled.
 *
 * @param own whether the call is this node's, for which asking the leader is as good as a cache
 */
record Visit(Call call, boolean own, Loans loans) {
  void beforeRead(InodeId id) {
    loans.beforeRead(id.number(), call.sender());
  }

  void beforeChange(InodeId id) {
    loans.beforeChange(id.number(), call.sender());
  }

  void beforeMove(InodeId id) {
    loans.beforeMove(id.number());
  }

  Optional<Duration> lendToRead(InodeId id, DirectoryId directory) {
    return own ? Optional.empty() : loans.lend(id.number(), directory, call.sender(), false);
  }

  Optional<Duration> lendToWrite(InodeId id, DirectoryId directory) {
    beforeChange(id);
    return loans.lend(id.number(), directory, call.sender(), true);
  }
}
