package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.lease.LeaseManager;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One session with the lease manager. It keeps the session alive, and gathers all that is asked for
 * or given back while one exchange is under way into the next. Confined to the strand.
 */
final class Leases {
  private static final int RENEWALS_PER_GRANT = 3;

  private static final class Batch {
    final List<LeaseManager.Release> releases = new ArrayList<>();
    final List<DirectoryId> wanted = new ArrayList<>();
    final CompletableFuture<LeaseManager.Grant> granted = new CompletableFuture<>();
  }

  private final Realm realm;
  private final Strand strand;
  private final Runnable onRenewed;
  private final Consumer<BerthException> onOver;
  private Batch next = new Batch();
  private @Nullable Batch sent;
  private boolean wantsExchange;
  private Scheduler.@Nullable Timer timer;
  private long session = LeaseManager.NO_SESSION;
  private long validUntilNanos;
  private long term;
  private boolean unsettled;
  private @Nullable BerthException over;

  Leases(Realm realm, Runnable onRenewed, Consumer<BerthException> onOver) {
    this.realm = realm;
    this.strand = realm.services().strand();
    this.onRenewed = onRenewed;
    this.onOver = onOver;
  }

  /** Returns how long the leases are sure to last. It is not positive if they may have lapsed. */
  long remainingNanos() {
    return session == LeaseManager.NO_SESSION || over != null
        ? 0
        : validUntilNanos - strand.scheduler().nanoTime();
  }

  /** Returns a number that grows each time that the leases come into force, at first or again. */
  long term() {
    return term;
  }

  boolean isOver() {
    return over != null;
  }

  /** See {@link LeaseManager.Grant#unsettled}. */
  boolean isUnsettled() {
    return unsettled;
  }

  /** Completes when the leases are in force, and fails if they cannot be renewed. */
  CompletableFuture<Void> valid() {
    return remainingNanos() > 0
        ? Futures.done()
        : (sent != null && over == null ? sent.granted : exchange()).thenCompose(grant -> valid());
  }

  /** Asks for directories, and returns who leads each. */
  CompletableFuture<List<LeaseManager.Lease>> ask(List<DirectoryId> directories) {
    int from = next.wanted.size();
    next.wanted.addAll(directories);
    return exchange().thenApply(grant -> grant.leases().subList(from, from + directories.size()));
  }

  /** Gives a lease back. If this fails, a later exchange does it. */
  CompletableFuture<Void> release(DirectoryId directory, boolean journaled) {
    next.releases.add(new LeaseManager.Release(directory, journaled));
    return Futures.ended(exchange());
  }

  /** Stops renewing, and fails whoever waits. */
  void stop(BerthException reason) {
    if (over == null) {
      over = reason;
      cancelTimer();
      next.granted.completeExceptionally(reason);
    }
  }

  /** Tells the manager that the session has ended. If that fails, others wait for it to run out. */
  CompletableFuture<Void> leave() {
    return session == LeaseManager.NO_SESSION
        ? Futures.done()
        : Futures.ended(realm.manager().leave(realm.self().node(), session));
  }

  private CompletableFuture<LeaseManager.Grant> exchange() {
    if (!wantsExchange && sent == null) {
      strand.execute(this::send);
    }
    wantsExchange = true;
    return next.granted;
  }

  private void send() {
    if (over != null) {
      return;
    }
    Batch batch = next;
    next = new Batch();
    sent = batch;
    wantsExchange = false;
    cancelTimer();
    long askedAtNanos = strand.scheduler().nanoTime();
    LeaseManager.Ask ask =
        new LeaseManager.Ask(
            realm.self(),
            session,
            realm.sequence().incrementAndGet(),
            batch.releases,
            batch.wanted);
    strand.listen(
        Futures.start(() -> realm.manager().exchange(ask)),
        grant -> granted(batch, grant, askedAtNanos),
        failure -> failed(batch, failure));
  }

  private void granted(Batch batch, LeaseManager.Grant grant, long askedAtNanos) {
    if (over == null && grant.session() == LeaseManager.NO_SESSION) {
      BerthException reason = new BerthException(Errno.EIO, "this node's leases ran out");
      over = reason;
      onOver.accept(reason);
      next.granted.completeExceptionally(reason);
    }
    if (over != null) {
      batch.granted.completeExceptionally(over);
      return;
    }
    if (remainingNanos() <= 0) {
      term = realm.sequence().get();
      // Meanwhile a cut may have passed this node by.
      if (realm.branch().namespace().isPresent() && term > 1) {
        realm.services().incarnation().reconsider();
      }
    }
    session = grant.session();
    validUntilNanos = askedAtNanos + grant.validFor().toNanos();
    unsettled = grant.unsettled();
    proceed(
        Duration.ofNanos(
            Math.max(
                remainingNanos() / RENEWALS_PER_GRANT,
                realm.timing().leasePeriod().toNanos() / 100)));
    onRenewed.run();
    batch.granted.complete(grant);
  }

  /** The manager may have granted what was wanted, so that is given back along with the rest. */
  private void failed(Batch batch, Throwable failure) {
    next.releases.addAll(batch.releases);
    batch.wanted.forEach(
        directory -> next.releases.add(new LeaseManager.Release(directory, false)));
    proceed(realm.timing().leasePeriod().dividedBy(10));
    batch.granted.completeExceptionally(failure);
  }

  private void proceed(Duration untilRenewal) {
    sent = null;
    if (wantsExchange) {
      strand.execute(this::send);
    } else if (over == null) {
      timer =
          strand.schedule(
              untilRenewal,
              () -> {
                var unused = exchange();
              });
    }
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel();
    }
  }
}
