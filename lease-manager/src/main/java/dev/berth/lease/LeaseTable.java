package dev.berth.lease;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The lease manager inside the process that holds the {@link Tenure}. It stores nothing while it
 * runs: after a crash every session is over, and after a clean exit the successor inherits them.
 */
public final class LeaseTable implements LeaseManager {
  private static final int VERSION_BUCKETS = 4096;

  /** For how many periods the end of a session counts as recent, and a silent one is kept. */
  private static final int MEMORY_PERIODS = 120;

  private static final class Holder {
    final Peer peer;
    final long session;
    final Set<DirectoryId> directories = new LinkedHashSet<>();
    long sequence;
    long expiresAtNanos;

    Holder(Peer peer, long session) {
      this.peer = peer;
      this.session = session;
    }
  }

  private final Tenure tenure;
  private final Scheduler scheduler;
  private final long memoryNanos;

  // Guarded by this.
  private final Map<Long, Holder> holders = new LinkedHashMap<>();
  private final Map<DirectoryId, Holder> leaders = new HashMap<>();
  private final long[] versions = new long[VERSION_BUCKETS];
  private long versionBase;
  private long unsettledUntilNanos;
  private @Nullable CompletableFuture<Void> handOver;

  public LeaseTable(Tenure tenure, Scheduler scheduler) {
    this.tenure = tenure;
    this.scheduler = scheduler;
    this.memoryNanos = MEMORY_PERIODS * tenure.period().toNanos();
    this.versionBase = scheduler.random().nextLong();
    this.unsettledUntilNanos =
        scheduler.nanoTime() + (tenure.inheritance().isPresent() ? 0 : memoryNanos);
    tenure.inheritance().filter(state -> !state.isEmpty()).ifPresent(this::inherit);
  }

  /** No session outlasts the tenure, so whoever takes over need wait for only one period. */
  @Override
  public CompletableFuture<Grant> exchange(Ask ask) {
    return inOffice(validUntilNanos -> exchange(ask, validUntilNanos));
  }

  /** A session that has run out goes on unbroken if nobody has taken anything from it. */
  private Grant exchange(Ask ask, long validUntilNanos) {
    Holder holder = holders.get(ask.node().node());
    if (holder != null && ask.sequence() < holder.sequence) {
      throw new BerthException(Errno.EIO, "a later request for leases has overtaken this one");
    }
    if (ask.session() == NO_SESSION) {
      holder = holder != null && ask.sequence() == holder.sequence ? holder : admit(ask.node());
    } else if (holder == null || holder.session != ask.session()) {
      return Grant.OVER;
    }
    long nowNanos = scheduler.nanoTime();
    holder.sequence = ask.sequence();
    if (validUntilNanos - holder.expiresAtNanos > 0) {
      holder.expiresAtNanos = validUntilNanos;
    }
    for (Release release : ask.releases()) {
      if (holder.directories.remove(release.directory())) {
        leaders.remove(release.directory());
        versions[bucket(release.directory())] += release.journaled() ? 1 : 0;
      }
    }
    List<Lease> leases = new ArrayList<>();
    for (DirectoryId directory : ask.wanted()) {
      leases.add(grant(directory, holder, nowNanos));
    }
    return new Grant(
        holder.session,
        Duration.ofNanos(validUntilNanos - nowNanos),
        unsettledUntilNanos - nowNanos > 0,
        leases);
  }

  private Holder admit(Peer peer) {
    long nowNanos = scheduler.nanoTime();
    List.copyOf(holders.values()).stream()
        .filter(
            old -> old.peer.node() == peer.node() || nowNanos - old.expiresAtNanos > memoryNanos)
        .forEach(this::expire);
    Holder holder = new Holder(peer, scheduler.random().nextLong() | 1);
    holder.expiresAtNanos = nowNanos;
    holders.put(peer.node(), holder);
    return holder;
  }

  private Lease grant(DirectoryId directory, Holder asker, long nowNanos) {
    Holder leader = leaders.get(directory);
    if (leader != null && leader != asker && nowNanos - leader.expiresAtNanos > marginNanos()) {
      expire(leader);
      leader = null;
    }
    if (leader == null) {
      leader = asker;
      leaders.put(directory, asker);
      asker.directories.add(directory);
    }
    return new Lease(leader.peer, versionBase + versions[bucket(directory)]);
  }

  @Override
  public CompletableFuture<Void> leave(long node, long session) {
    return inOffice(
            validUntilNanos ->
                Optional.ofNullable(holders.get(node))
                    .filter(holder -> holder.session == session)
                    .map(this::remove))
        .thenAccept(left -> {});
  }

  @Override
  public CompletableFuture<List<Member>> members() {
    return inOffice(
        validUntilNanos ->
            holders.values().stream()
                .filter(holder -> holder.expiresAtNanos - scheduler.nanoTime() > 0)
                .map(holder -> new Member(holder.peer, holder.directories.size()))
                .toList());
  }

  /** Stops for good, and leaves the sessions in the store for whichever node succeeds it. */
  public CompletableFuture<Void> handOver() {
    Encoder state = new Encoder();
    CompletableFuture<Void> stored = new CompletableFuture<>();
    synchronized (this) {
      if (handOver != null) {
        return handOver;
      }
      handOver = stored;
      for (Holder holder : holders.values()) {
        holder.peer.write(state);
        long leftNanos =
            Math.max(
                0,
                Math.min(tenure.period().toNanos(), holder.expiresAtNanos - scheduler.nanoTime()));
        state
            .u64(holder.session)
            .number(holder.sequence)
            .number(leftNanos)
            .list(holder.directories, DirectoryId::write);
      }
    }
    Futures.pipe(tenure.release(state.toBytes()), stored);
    return stored;
  }

  /**
   * A refusal waits for the hand-over, so that the asker finds that in the store and need not
   * challenge.
   */
  private <T> CompletableFuture<T> inOffice(Function<Long, T> request) {
    return tenure
        .confirm()
        .thenApply(
            validUntilNanos -> {
              synchronized (this) {
                if (handOver != null) {
                  throw Tenure.ended();
                }
                return request.apply(validUntilNanos);
              }
            })
        .exceptionallyCompose(failure -> handedOver().thenCompose(unused -> failedFuture(failure)));
  }

  private synchronized CompletableFuture<Void> handedOver() {
    return handOver == null ? Futures.done() : Futures.ended(handOver);
  }

  private void inherit(Bytes state) {
    Decoder in = new Decoder(state, Keys.MANAGERS);
    while (in.hasMore()) {
      Holder holder = new Holder(Peer.read(in), in.u64());
      holder.sequence = in.number();
      holder.expiresAtNanos = scheduler.nanoTime() + in.number();
      holder.directories.addAll(in.list(DirectoryId::read));
      holder.directories.forEach(directory -> leaders.put(directory, holder));
      holders.put(holder.peer.node(), holder);
    }
  }

  private void expire(Holder holder) {
    remove(holder);
    unsettledUntilNanos = scheduler.nanoTime() + memoryNanos;
  }

  private Holder remove(Holder holder) {
    holders.remove(holder.peer.node());
    holder.directories.forEach(leaders::remove);
    versionBase = scheduler.random().nextLong();
    return holder;
  }

  /** The margin is for clocks that run at slightly different rates. */
  private long marginNanos() {
    return tenure.period().toNanos() / 20;
  }

  private static int bucket(DirectoryId directory) {
    ObjectId table = directory.birthTable();
    return Math.floorMod(table.writer() * 1021 + table.counter(), VERSION_BUCKETS);
  }
}
