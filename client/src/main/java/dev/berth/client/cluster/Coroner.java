package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Says whether another node is dead, so that what it held may be taken from it. Thread-safe. */
public final class Coroner {
  private final Peers peers;
  private final LeaseManager manager;
  private final Scheduler scheduler;
  private final Duration period;

  /** Guarded by this: when each node was first missed by the manager, and has been ever since. */
  private final Lru<Long, Long> missedAtNanos = new Lru<>(1024);

  public Coroner(Peers peers, LeaseManager manager, Scheduler scheduler, Duration period) {
    this.peers = peers;
    this.manager = manager;
    this.scheduler = scheduler;
    this.period = period;
  }

  /**
   * Answers true only if every session that the node had before this call is over. A new manager
   * knows no sessions, so a node that is missed gets a lease period to come back; this waits for
   * it.
   */
  public CompletableFuture<Boolean> isDead(Peer peer) {
    return peers
        .ask(peer, new Message.Probe(), period.dividedBy(10))
        .thenApply(alive -> found(peer))
        .exceptionallyCompose(silence -> inquire(peer));
  }

  private CompletableFuture<Boolean> inquire(Peer peer) {
    return manager
        .members()
        .thenCompose(
            members -> {
              if (members.stream().anyMatch(member -> member.peer().equals(peer))) {
                return completedFuture(found(peer));
              }
              Duration left = period.minusNanos(missingNanos(peer));
              return left.isNegative() || left.isZero()
                  ? completedFuture(true)
                  : scheduler.sleep(left).thenCompose(unused -> inquire(peer));
            });
  }

  private synchronized boolean found(Peer peer) {
    missedAtNanos.remove(peer.node());
    return false;
  }

  private synchronized long missingNanos(Peer peer) {
    long nowNanos = scheduler.nanoTime();
    Long since = missedAtNanos.get(peer.node());
    if (since == null) {
      missedAtNanos.put(peer.node(), nowNanos, 1);
    }
    return since == null ? 0 : nowNanos - since;
  }
}
