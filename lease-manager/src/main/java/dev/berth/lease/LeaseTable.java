package dev.berth.lease;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The lease manager inside the process that holds the {@link Tenure}. It stores nothing. */
public final class LeaseTable implements LeaseManager {
  private static final class Holder {
    final long session;
    final Set<DirectoryId> directories = new HashSet<>();
    long expiresAtNanos;

    Holder(long session) {
      this.session = session;
    }
  }

  private final Tenure tenure;
  private final Scheduler scheduler;
  private final Map<Long, Holder> holders = new HashMap<>();
  private final Map<DirectoryId, Long> leaders = new HashMap<>();
  private long sessions;

  public LeaseTable(Tenure tenure, Scheduler scheduler) {
    this.tenure = tenure;
    this.scheduler = scheduler;
  }

  /** No session outlasts the tenure, so a successor need wait for only one period. */
  @Override
  public CompletableFuture<Session> renew(long node) {
    return tenure.confirm().thenApply(validUntilNanos -> extend(node, validUntilNanos));
  }

  /** A session that has run out goes on unbroken if nobody has taken anything from it. */
  private synchronized Session extend(long node, long validUntilNanos) {
    Holder holder = holders.computeIfAbsent(node, absent -> new Holder(++sessions));
    holder.expiresAtNanos = validUntilNanos;
    return new Session(holder.session, Duration.ofNanos(validUntilNanos - scheduler.nanoTime()));
  }

  @Override
  public synchronized CompletableFuture<List<Long>> acquire(
      long node, List<DirectoryId> directories) {
    Holder holder = holders.get(node);
    if (holder == null) {
      return failedFuture(new BerthException(Errno.EIO, "this node's leases have run out"));
    }
    List<Long> granted = new ArrayList<>();
    for (DirectoryId directory : directories) {
      Long leader = leaders.get(directory);
      if (leader == null || leader == node || endIfExpired(leader)) {
        leader = node;
        leaders.put(directory, node);
        holder.directories.add(directory);
      }
      granted.add(leader);
    }
    return completedFuture(granted);
  }

  @Override
  public synchronized CompletableFuture<Void> release(long node, List<DirectoryId> directories) {
    Holder holder = holders.get(node);
    if (holder != null) {
      directories.stream().filter(holder.directories::remove).forEach(leaders::remove);
    }
    return Futures.done();
  }

  private boolean endIfExpired(long node) {
    Holder holder = requireNonNull(holders.get(node));
    boolean expired = scheduler.nanoTime() - holder.expiresAtNanos > 0;
    if (expired) {
      holders.remove(node);
      holder.directories.forEach(leaders::remove);
    }
    return expired;
  }
}
