package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;

import dev.berth.client.protocol.Message;
import dev.berth.lease.Peer;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What this leader has let nodes cache: a directory's subdirectories, a file's inode, or the sole
 * right to buffer writes to a file. Confined to the strand.
 *
 * <p>A loan is recalled before anything that would make it wrong. None outlasts this node's own
 * lease, so a successor need not know of any.
 */
final class Loans {
  private static final int MAX_LENT_INODES = 1 << 16;

  private static final class Loan {
    final DirectoryId directory;
    final Map<Peer, Long> untilNanos = new LinkedHashMap<>();
    boolean exclusive;
    @Nullable CompletableFuture<Void> recall;

    Loan(DirectoryId directory) {
      this.directory = directory;
    }

    boolean isWrittenByOtherThan(Peer node) {
      return exclusive && !untilNanos.containsKey(node);
    }
  }

  private final Realm realm;
  private final LongSupplier leaseRemainingNanos;
  private final Map<Long, Loan> byInode = new LinkedHashMap<>();
  private final Map<DirectoryId, Integer> countByDirectory = new HashMap<>();
  private final Map<DirectoryId, Integer> frozen = new HashMap<>();
  private boolean allFrozen;

  Loans(Realm realm, LongSupplier leaseRemainingNanos) {
    this.realm = realm;
    this.leaseRemainingNanos = leaseRemainingNanos;
  }

  /** Returns the directory of an inode's loan, if another node may have writes to the inode. */
  Optional<DirectoryId> blocksRead(long inode, Peer asker) {
    return find(inode, loan -> loan.isWrittenByOtherThan(asker));
  }

  /** Returns the same if anyone caches the inode, except the asker as its sole writer. */
  Optional<DirectoryId> blocksChange(long inode, Peer asker) {
    return find(inode, loan -> !loan.exclusive || loan.isWrittenByOtherThan(asker));
  }

  /** Returns the same if anyone at all has the inode on loan. */
  Optional<DirectoryId> blocksMove(long inode) {
    return find(inode, loan -> true);
  }

  private Optional<DirectoryId> find(long inode, Predicate<Loan> blocks) {
    return Optional.ofNullable(byInode.get(inode)).filter(blocks).map(loan -> loan.directory);
  }

  CompletableFuture<Void> recallOne(long inode) {
    return recall(inode, requireNonNull(byInode.get(inode)));
  }

  /** Recalls all that other nodes are writing in a directory. */
  CompletableFuture<Void> recallWriters(DirectoryId directory, Peer asker) {
    return recallIf(loan -> loan.directory.equals(directory) && loan.isWrittenByOtherThan(asker));
  }

  /** Lends nothing in a directory until as many calls of {@link #thaw}. */
  void freeze(DirectoryId directory) {
    frozen.merge(directory, 1, Integer::sum);
  }

  void thaw(DirectoryId directory) {
    decrement(frozen, directory);
  }

  /**
   * Lends an inode if that is possible now, and returns for how long. Conflicts have been recalled.
   */
  Optional<Duration> lend(long inode, DirectoryId directory, Peer borrower, boolean exclusive) {
    Loan loan = byInode.get(inode);
    boolean possible =
        loan == null
            ? byInode.size() < MAX_LENT_INODES
            : loan.recall == null && loan.exclusive == exclusive;
    long nanos = leaseRemainingNanos.getAsLong();
    if (!possible || allFrozen || frozen.containsKey(directory) || nanos <= 0) {
      return Optional.empty();
    }
    if (loan == null) {
      loan = new Loan(directory);
      loan.exclusive = exclusive;
      byInode.put(inode, loan);
      countByDirectory.merge(directory, 1, Integer::sum);
    }
    // Writes that were buffered in time may be slow to arrive, so a writer is waited for longer.
    long graceNanos = exclusive ? realm.timing().leasePeriod().toNanos() : 0;
    loan.untilNanos.merge(borrower, realm.scheduler().nanoTime() + nanos + graceNanos, Math::max);
    return Optional.of(Duration.ofNanos(nanos));
  }

  boolean anyIn(DirectoryId directory) {
    return countByDirectory.containsKey(directory);
  }

  boolean isFrozen(DirectoryId directory) {
    return frozen.containsKey(directory);
  }

  /**
   * Recalls a directory's loans, then runs an action, and lends nothing there until it has ended.
   */
  CompletableFuture<Void> without(DirectoryId directory, Supplier<CompletableFuture<Void>> action) {
    freeze(directory);
    return realm
        .strand()
        .resume(
            recallIf(loan -> loan.directory.equals(directory)).thenCompose(unused -> action.get()))
        .whenComplete((unused, failure) -> thaw(directory));
  }

  /** Recalls every loan, and lends no more. */
  CompletableFuture<Void> recallAll() {
    allFrozen = true;
    return recallIf(loan -> true);
  }

  /** Forgets the loans that have run out. */
  void sweep() {
    long nowNanos = realm.scheduler().nanoTime();
    forgetIf(loan -> loan.getValue() - nowNanos < 0);
  }

  /** Forgets the loans of a node that has ended. */
  void forgive(long node) {
    forgetIf(loan -> loan.getKey().node() == node);
  }

  private void forgetIf(Predicate<Map.Entry<Peer, Long>> ended) {
    for (Iterator<Loan> loans = byInode.values().iterator(); loans.hasNext(); ) {
      Loan loan = loans.next();
      if (loan.recall == null
          && loan.untilNanos.entrySet().removeIf(ended)
          && loan.untilNanos.isEmpty()) {
        loans.remove();
        decrement(countByDirectory, loan.directory);
      }
    }
  }

  private CompletableFuture<Void> recallIf(Predicate<Loan> which) {
    List<CompletableFuture<Void>> recalls = new ArrayList<>();
    byInode.forEach(
        (inode, loan) -> {
          if (which.test(loan)) {
            recalls.add(recall(inode, loan));
          }
        });
    return Futures.all(recalls);
  }

  private CompletableFuture<Void> recall(long inode, Loan loan) {
    if (loan.recall == null) {
      List<CompletableFuture<Void>> returns = new ArrayList<>();
      loan.untilNanos.forEach(
          (borrower, untilNanos) -> returns.add(recallFrom(borrower, inode, untilNanos)));
      loan.recall =
          realm
              .strand()
              .resume(Futures.all(returns))
              .thenRun(
                  () -> {
                    byInode.remove(inode);
                    decrement(countByDirectory, loan.directory);
                  });
    }
    return loan.recall;
  }

  /** Completes when the borrower has answered, or else when its time is up. */
  private CompletableFuture<Void> recallFrom(Peer borrower, long inode, long untilNanos) {
    Duration left = Duration.ofNanos(untilNanos - realm.scheduler().nanoTime());
    if (left.isNegative()) {
      return Futures.done();
    }
    CompletableFuture<Void> returned = new CompletableFuture<>();
    Scheduler.Timer expiry = realm.scheduler().schedule(left, () -> returned.complete(null));
    Futures.listen(
        realm.peers().ask(borrower, new Message.Recall(inode), left),
        ack -> {
          expiry.cancel();
          returned.complete(null);
        },
        failure -> {});
    return returned;
  }

  private static void decrement(Map<DirectoryId, Integer> counts, DirectoryId directory) {
    counts.computeIfPresent(directory, (key, count) -> count > 1 ? count - 1 : null);
  }
}
