package dev.berth.client.leader;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Response;
import dev.berth.lease.LeaseManager;
import dev.berth.lease.Peer;
import dev.berth.metatable.Leadership;
import dev.berth.metatable.Metatables;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The directories that one reign leads: takes them from the manager or from other nodes, and hands
 * them over. Confined to the strand.
 *
 * <p>An operation on several directories first gathers all their leases on one node. So there is no
 * transaction between nodes, only commits that span journals.
 */
final class Domain implements Leadership {
  final Leases leases;
  final Loans loans;
  final Promises promises;
  final Usage usage;
  final Crowds crowds;
  final Metatables metatables;

  final Realm realm;
  private final Consumer<BerthException> onFenced;
  private final Map<DirectoryId, CompletableFuture<Optional<Peer>>> claims = new HashMap<>();
  private final Map<DirectoryId, CompletableFuture<Void>> pulls = new HashMap<>();
  private final Map<DirectoryId, Peer> heirs = new HashMap<>();
  private final Set<DirectoryId> unconfirmed = new LinkedHashSet<>();
  private long sweptAtNanos;

  Domain(Realm realm, Consumer<BerthException> onOver, Consumer<BerthException> onFenced) {
    this.realm = realm;
    this.onFenced = onFenced;
    this.leases = new Leases(realm, this::renewed, onOver);
    this.loans = new Loans(realm, leases::remainingNanos);
    this.promises = new Promises(realm, leases::remainingNanos);
    this.usage = new Usage(realm.timing().leasePeriod());
    this.crowds = new Crowds(realm);
    this.metatables =
        new Metatables(realm.services(), this, realm.timing().commitDelay(), realm.budgetBytes());
    this.sweptAtNanos = realm.scheduler().nanoTime();
  }

  /** Opens a directory unless another node leads it, and returns that node. */
  CompletableFuture<Optional<Peer>> claim(DirectoryId directory) {
    if (metatables.isOpen(directory)) {
      return completedFuture(Optional.empty());
    }
    CompletableFuture<Optional<Peer>> claim = claims.get(directory);
    if (claim == null) {
      claim = new CompletableFuture<>();
      claims.put(directory, claim);
      Futures.pipe(
          realm
              .strand()
              .resume(metatables.settled(directory))
              .thenCompose(
                  unused ->
                      metatables.isOpen(directory) || heir(directory).isPresent()
                          ? completedFuture(heir(directory))
                          : askAndOpen(directory))
              .whenComplete((leader, failure) -> claims.remove(directory)),
          claim);
    }
    return claim;
  }

  private CompletableFuture<Optional<Peer>> askAndOpen(DirectoryId directory) {
    return leases
        .ask(List.of(directory))
        .thenCompose(
            granted -> {
              LeaseManager.Lease lease = granted.get(0);
              if (lease.leader().node() != realm.self().node()) {
                return completedFuture(Optional.of(lease.leader()));
              }
              return metatables
                  .open(directory, lease.version(), leases.isUnsettled())
                  .exceptionallyCompose(
                      failure ->
                          release(directory, false).thenCompose(unused -> failedFuture(failure)))
                  .thenApply(unused -> Optional.empty());
            });
  }

  /** Completes when the directory is no longer on its way here, or away from here. */
  CompletableFuture<Void> arrival(DirectoryId directory) {
    List<CompletableFuture<?>> moves = new ArrayList<>(List.of(metatables.settled(directory)));
    Stream.of(claims.get(directory), pulls.get(directory))
        .filter(Objects::nonNull)
        .forEach(moves::add);
    return Futures.ended(Futures.all(moves));
  }

  /** Returns the node that a directory has just been given up for, which gets a head start. */
  Optional<Peer> heir(DirectoryId directory) {
    return Optional.ofNullable(heirs.get(directory)).filter(heir -> !metatables.isOpen(directory));
  }

  @Override
  public CompletableFuture<Void> obtain(DirectoryId directory, long seniority) {
    return claim(directory)
        .thenCompose(
            leader ->
                leader.map(other -> pull(directory, other, seniority)).orElse(Futures.done()));
  }

  private CompletableFuture<Void> pull(DirectoryId directory, Peer from, long seniority) {
    Duration period = realm.timing().leasePeriod();
    CompletableFuture<Response.Ack> yielded =
        realm
            .peers()
            .ask(from, new Message.Yield(directory, realm.self(), seniority), period.dividedBy(3));
    CompletableFuture<Void> pulled =
        realm
            .strand()
            .resume(yielded)
            .thenCompose(
                ack -> {
                  heirs.remove(directory);
                  return claim(directory);
                })
            .thenAccept(leader -> {})
            .exceptionallyCompose(
                failure -> realm.strand().resume(realm.scheduler().sleep(period.dividedBy(20))));
    pulls.put(directory, pulled);
    return pulled.thenRun(() -> pulls.remove(directory, pulled));
  }

  /** Gives a directory up for another node, once no call here that is older has a use for it. */
  CompletableFuture<Void> handOver(DirectoryId directory, Peer heir, long seniority) {
    CompletableFuture<?> claim = claims.getOrDefault(directory, completedFuture(Optional.empty()));
    return Futures.ended(claim)
        .thenCompose(
            unused -> {
              if (!metatables.isOpen(directory)) {
                return metatables.settled(directory);
              }
              heirs.put(directory, heir);
              // Calls that one fault has held up all begin at the same instant. If both sides of a
              // tie gave
              // way, they would swap the directory for ever.
              boolean winsTies = realm.self().node() < heir.node();
              return close(directory, winsTies ? seniority + 1 : seniority)
                  .whenComplete(
                      (closed, failure) ->
                          realm
                              .strand()
                              .schedule(
                                  realm.timing().leasePeriod().dividedBy(20),
                                  () -> heirs.remove(directory, heir)));
            });
  }

  /** Takes back what is cached of a directory, commits it, and gives its lease back. */
  private CompletableFuture<Void> close(DirectoryId directory, long seniority) {
    return loans.without(
        directory,
        () ->
            promises
                .revoke(directory)
                .thenCompose(unused -> metatables.close(directory, seniority)));
  }

  /** Returns the word that this node can give its own front ends on a directory. */
  Promise promise(DirectoryId directory) {
    return loans.isFrozen(directory) ? Promise.NONE : promises.give(directory);
  }

  /** Takes back all that is cached, here or elsewhere, and lets nothing more be. */
  CompletableFuture<Void> recallAll() {
    return Futures.all(List.of(loans.recallAll(), promises.revokeAll()));
  }

  /** Returns the directories that were committed to while the leases may have lapsed. */
  List<DirectoryId> unconfirmed() {
    return List.copyOf(unconfirmed);
  }

  @Override
  public CompletableFuture<Void> born(List<DirectoryId> directories) {
    return leases
        .ask(directories)
        .thenAccept(
            granted -> {
              if (!granted.stream().allMatch(lease -> lease.leader().equals(realm.self()))) {
                throw new BerthException(
                    Errno.EIO, "another node asked for a directory before it was committed");
              }
            })
        .exceptionallyCompose(failure -> leases.isOver() ? Futures.done() : failedFuture(failure));
  }

  @Override
  public boolean isInForce() {
    return leases.remainingNanos() > 0;
  }

  @Override
  public void committed(DirectoryId directory) {
    if (!isInForce()) {
      unconfirmed.add(directory);
    }
  }

  @Override
  public boolean mayEvict(DirectoryId directory) {
    return !loans.anyIn(directory) && !promises.anyFor(directory);
  }

  @Override
  public CompletableFuture<Void> release(DirectoryId directory, boolean journaled) {
    usage.forget(directory);
    crowds.forget(directory);
    return leases.release(directory, journaled);
  }

  @Override
  public CompletableFuture<Void> outdated(DirectoryId directory) {
    return close(directory, Long.MIN_VALUE);
  }

  @Override
  public void fenced(BerthException cause) {
    onFenced.accept(cause);
  }

  private void renewed() {
    if (isInForce()) {
      unconfirmed.clear();
    }
    long nowNanos = realm.scheduler().nanoTime();
    if (nowNanos - sweptAtNanos > realm.timing().leasePeriod().toNanos() / 5) {
      sweptAtNanos = nowNanos;
      loans.sweep();
      promises.sweep();
    }
  }
}
