package dev.berth.client.leader;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Reply;
import dev.berth.metatable.Metatables;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Strand;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Serves the directories that this node leads, through one {@link Reign} after another.
 * Thread-safe; it never blocks.
 */
public final class Leader {
  private final Realm realm;
  private final Strand strand;
  private final Doubts doubts = new Doubts();
  private final AtomicLong losses = new AtomicLong();
  private final AtomicLong reported = new AtomicLong();
  private final AtomicLong reportedByCommitAll = new AtomicLong();
  private volatile CompletableFuture<Void> succession = Futures.done();
  private volatile boolean closed;
  private volatile @Nullable BerthException haltedBy;

  // Confined to the strand.
  private Reign reign;

  private boolean abandoned;

  public Leader(Realm realm) {
    this.realm = realm;
    this.strand = realm.strand();
    this.reign = new Reign(realm, this::succeed);
    realm
        .peers()
        .onCommand(
            Message.Yield.class,
            it ->
                strand.submit(
                    () -> reign.domain().handOver(it.directory(), it.heir(), it.seniority())));
    realm
        .peers()
        .onCommand(
            Message.Farewell.class,
            it ->
                CompletableFuture.runAsync(() -> reign.domain().loans.forgive(it.node()), strand));
  }

  /** Starts the first session. */
  public CompletableFuture<Void> start() {
    return strand.submit(() -> reign.domain().leases.valid());
  }

  /** Completes when this node knows what became of its earlier changes, and may make more. */
  public CompletableFuture<Void> ready() {
    CompletableFuture<Void> current = succession;
    if (closed) {
      return failedFuture(closedError());
    }
    return current.isDone()
        ? current
        : realm
            .scheduler()
            .limit(
                current.copy(),
                realm.timing().patience(),
                () -> "this node lost its leases, and cannot commit its changes");
  }

  /**
   * Runs a call, or answers {@link Reply.Elsewhere}. For this node's own calls it takes a free
   * lease.
   */
  public CompletableFuture<Outcome> serve(Call call) {
    return strand.submit(() -> reign.serve(call));
  }

  /**
   * Returns a number that grows after each lapse of the leases, once they are sure to be in force.
   * While it stays the same, no other node can have taken this one for dead.
   */
  public CompletableFuture<Long> term() {
    return ready().thenCompose(unused -> strand.submit(this::confirmTerm));
  }

  private CompletableFuture<Long> confirmTerm() {
    Leases leases = reign.domain().leases;

    return leases
        .valid()
        .thenApply(unused -> leases.term())
        .exceptionallyCompose(failure -> leases.isOver() ? term() : failedFuture(failure));
  }

  public CompletableFuture<Metatables.Load> load() {
    return CompletableFuture.supplyAsync(() -> reign.domain().metatables.load(), strand);
  }

  public Doubts doubts() {
    return doubts;
  }

  /** Returns how often this node has had to give up changes that were not yet durable. */
  public long losses() {
    return losses.get();
  }

  /** Returns how many of the losses some caller has been told of. */
  public long reportedLosses() {
    return reported.get();
  }

  /**
   * Fails if there has been a loss after the first {@code seen}, and brings that count up to date.
   */
  public void reportLosses(AtomicLong seen) {
    long now = losses.get();
    if (seen.getAndSet(now) != now) {
      reported.accumulateAndGet(now, Math::max);
      throw lossError();
    }
  }

  private static BerthException lossError() {
    return new BerthException(
        Errno.EIO,
        "another node took over while this one was stalled, so its latest changes may be lost; repeat them");
  }

  /** Makes the renames of directories so far durable, and with them every path. */
  public CompletableFuture<Void> commitMoves() {
    return ready().thenCompose(unused -> strand.submit(() -> reign.commitMoves()));
  }

  /** Makes every change so far durable. It also fails, once, if any has been lost. */
  public CompletableFuture<Void> commitAll() {
    return ready().thenCompose(unused -> strand.submit(this::commitReporting));
  }

  /**
   * Makes every change so far durable for a cut, which is not the one to hear of earlier losses.
   */
  public CompletableFuture<Void> commitForCut() {
    return ready().thenCompose(unused -> strand.submit(() -> reign.commitForCut()));
  }

  /** Gives up all that is not committed, and completes when a new reign has begun. */
  public CompletableFuture<Void> depose() {
    return strand.submit(
        () -> {
          reign.depose();
          return succession;
        });
  }

  /** Refuses this node's requests from now on, commits all, and hands its directories over. */
  public CompletableFuture<Void> close() {
    return Futures.ended(strand.submit(() -> reign.closeBooks())).thenCompose(unused -> retire());
  }

  private CompletableFuture<Void> retire() {
    CompletableFuture<Void> committed =
        ready().thenCompose(unused -> strand.submit(this::commitReporting));
    closed = true;
    return Futures.andFinally(
        committed,
        () ->
            strand.submit(
                () -> {
                  abandoned = true;
                  if (Futures.succeeded(committed) && succession.isDone()) {
                    return reign.abdicate(closedError());
                  }
                  return abandon();
                }));
  }

  /** Stops at once. Other nodes wait for its leases to run out. */
  public CompletableFuture<Void> abandon() {
    closed = true;
    return CompletableFuture.runAsync(
        () -> {
          abandoned = true;
          reign.stop(closedError());
          reign.ended.completeExceptionally(closedError());
        },
        strand);
  }

  /** Like {@link #abandon}, and answers every later request with the reason. */
  public void halt(BerthException reason) {
    haltedBy = reason;
    var unused = abandon();
  }

  private CompletableFuture<Void> commitReporting() {
    CompletableFuture<Void> committed = reign.commitAll();
    return strand
        .resume(Futures.ended(committed))
        .thenCompose(
            unused -> {
              reportLosses(reportedByCommitAll);
              return committed;
            });
  }

  /**
   * Replaces a reign that must end. What it committed after its leases may have lapsed is settled
   * by taking those directories back, so that no other leader goes on without those commits.
   */
  private void succeed(Reign old) {
    CompletableFuture<Void> before = succession;
    CompletableFuture<Void> done = new CompletableFuture<>();
    succession = done;
    CompletableFuture<Boolean> safe =
        old.salvage(() -> abandoned)
            .thenCompose(
                loss -> {
                  doubts.add(loss.births());
                  if (abandoned) {
                    return completedFuture(false);
                  }

                  reign = new Reign(realm, this::succeed);
                  var unused = reign.domain().leases.valid();
                  long deadlineNanos =
                      realm.scheduler().nanoTime() + realm.timing().patience().toNanos() / 2;
                  return Futures.collect(
                          old.domain().unconfirmed().stream()
                              .map(directory -> settle(directory, deadlineNanos))
                              .toList())
                      .thenApply(settled -> !loss.anyChanges() && !settled.contains(false));
                });
    strand.listen(
        safe.exceptionally(failure -> false),
        allSafe -> {
          if (allSafe) {
            old.ended.complete(null);
          } else {
            losses.incrementAndGet();
            old.ended.completeExceptionally(lossError());
          }
          Futures.pipe(before, done);
        },
        done::completeExceptionally);
  }

  private CompletableFuture<Boolean> settle(DirectoryId directory, long deadlineNanos) {
    Domain domain = reign.domain();
    if (abandoned || realm.scheduler().nanoTime() - deadlineNanos > 0) {
      return completedFuture(false);
    }
    if (domain.metatables.isOpen(directory)) {
      return completedFuture(true);
    }
    return domain
        .obtain(directory, 0)
        .exceptionallyCompose(
            failure -> realm.scheduler().sleep(realm.timing().leasePeriod().dividedBy(10)))
        .thenComposeAsync(unused -> settle(directory, deadlineNanos), strand);
  }

  private BerthException closedError() {
    BerthException reason = haltedBy;
    return reason != null ? reason : new BerthException(Errno.EBADF, "the volume is closed");
  }
}
