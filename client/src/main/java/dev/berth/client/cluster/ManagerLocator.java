package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.lease.Election;
import dev.berth.lease.LeaseTable;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Knows which node manages the leases, and has the table if it is this one. It asks the store only
 * at the start and when the manager is in doubt. Thread-safe.
 */
final class ManagerLocator {
  /** Where the manager is. It has a table if it is this node. */
  record Office(Peer manager, Optional<LeaseTable> table) {}

  private final Election election;
  private final Peer self;
  private final Scheduler scheduler;

  // Guarded by this.
  private @Nullable Office known;
  private @Nullable CompletableFuture<Office> search;
  private CompletableFuture<Void> resignation = Futures.done();
  private boolean closed;

  ManagerLocator(Election election, Peer self, Scheduler scheduler) {
    this.election = election;
    this.self = self;
    this.scheduler = scheduler;
  }

  synchronized Optional<Office> known() {
    return Optional.ofNullable(known);
  }

  /** Returns the last known manager, even while it is being challenged: it may only be slow. */
  CompletableFuture<Office> current() {
    return known()
        .map(CompletableFuture::completedFuture)
        .orElseGet(() -> search(null, Optional.empty()));
  }

  /** Looks in the store, unless what is known has changed since {@code seen}, or a search is on. */
  CompletableFuture<Office> search(@Nullable Office seen, Optional<Peer> suspect) {
    CompletableFuture<Office> found = new CompletableFuture<>();
    CompletableFuture<Void> resigned;
    synchronized (this) {
      if (closed) {
        return failedFuture(new BerthException(Errno.EBADF, "the volume is closed"));
      }
      if (search != null) {
        return search;
      }
      if (known != null && !known.equals(seen)) {
        return completedFuture(known);
      }
      search = found;
      resigned = resignation;
    }
    Futures.listen(
        Futures.ended(resigned)
            .thenCompose(unused -> election.find(suspect))
            .thenApply(this::officeOf),
        office -> {
          conclude(office);
          found.complete(office);
        },
        failure -> {
          conclude(seen);
          found.completeExceptionally(failure);
        });
    return found;
  }

  /** Returns this node's table. Others may read its claim before it has finished making it. */
  synchronized CompletableFuture<Optional<LeaseTable>> ownTable() {
    return search == null
        ? completedFuture(known().flatMap(Office::table))
        : search.thenApply(Office::table).exceptionally(failure -> Optional.empty());
  }

  /** Hands the table over if this node has it, and then keeps out of elections for a while. */
  CompletableFuture<Void> resign(Duration pause) {
    CompletableFuture<Void> handedOver = new CompletableFuture<>();
    CompletableFuture<Optional<LeaseTable>> table;
    synchronized (this) {
      table = ownTable();
      resignation =
          Futures.ended(Futures.all(List.of(resignation, handedOver)))
              .thenCompose(unused -> pause.isZero() ? Futures.done() : scheduler.sleep(pause));
    }
    Futures.pipe(
        table.thenCompose(own -> own.map(LeaseTable::handOver).orElse(Futures.done())), handedOver);
    return handedOver;
  }

  CompletableFuture<Void> close() {
    synchronized (this) {
      closed = true;
    }
    return resign(Duration.ZERO);
  }

  synchronized boolean isClosed() {
    return closed;
  }

  private synchronized void conclude(@Nullable Office office) {
    known = office;
    search = null;
  }

  private Office officeOf(Election.Outcome outcome) {
    return outcome instanceof Election.Won won
        ? new Office(self, Optional.of(new LeaseTable(won.tenure(), scheduler)))
        : new Office(((Election.Held) outcome).manager(), Optional.empty());
  }
}
