package dev.berth.client.leader;

import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Peers;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.metatable.Services;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What all the reigns of one node share.
 *
 * @param sequence numbers the node's exchanges with the manager
 * @param budgetBytes the memory for rows
 * @param splitEntries the fewest entries with which a partition splits
 */
public record Realm(
    Branch branch,
    Services services,
    LeaseManager manager,
    Peers peers,
    Timing timing,
    Instant volumeCreated,
    long budgetBytes,
    long splitEntries,
    PartitionMap partitions,
    Books books,
    AtomicLong sequence) {
  Peer self() {
    return peers.self();
  }

  Strand strand() {
    return services.strand();
  }

  Scheduler scheduler() {
    return services.strand().scheduler();
  }
}
