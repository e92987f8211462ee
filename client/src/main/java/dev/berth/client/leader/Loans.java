package dev.berth.client.leader;

import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Right;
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
 * The {@link Right}s that this leader has lent. Confined to the strand.
 *
 * <p>A loan is recalled before anything that would make it wrong. None outlasts this node's own
 * lease, so a successor need not know of any.
 */
final class Loans {
  private static final int MAX_LENT_INODES = 1 << 16;

  private record Subject(InodeId id, Right right) {}

  private static final class Loan {
    final Subject subject;
    final DirectoryId directory;
    final Map<Peer, Long> untilNanos = new LinkedHashMap<>();
    @Nullable CompletableFuture<Void> recall;

    Loan(Subject subject, DirectoryId directory) {
      this.subject = subject;
      this.directory = directory;
    }
  }

  private final Realm realm;
  private final LongSupplier leaseRemainingNanos;
  private final Map<Subject, Loan> bySubject = new LinkedHashMap<>();
  private final Rivalries rivalries;
  private final Map<DirectoryId, Integer> countByDirectory = new HashMap<>();
  private final Map<DirectoryId, Integer> frozen = new HashMap<>();
  private boolean allFrozen;

  Loans(Realm realm, LongSupplier leaseRemainingNanos) {
    this.realm = realm;
    this.leaseRemainingNanos = leaseRemainingNanos;
    this.rivalries = new Rivalries(realm.timing().leasePeriod().dividedBy(5));
  }

  /** Returns the directory of a loan, if anyone has it. */
  Optional<DirectoryId> find(InodeId id, Right right) {
    return loan(id, right).map(loan -> loan.directory);
  }

  /** Returns the directory of a loan, if it is not this node that has it. */
  Optional<DirectoryId> find(InodeId id, Right right, Peer except) {
    return loan(id, right)
        .filter(loan -> !loan.untilNanos.containsKey(except))
        .map(loan -> loan.directory);
  }

  private Optional<Loan> loan(InodeId id, Right right) {
    return bySubject.isEmpty()
        ? Optional.empty()
        : Optional.ofNullable(bySubject.get(new Subject(id, right)));
  }

  CompletableFuture<Void> recall(InodeId id, Right right) {
    return recall(loan(id, right).orElseThrow());
  }

  /** Recalls all that other nodes are writing in a directory, and that a reader must see. */
  CompletableFuture<Void> recallWriters(DirectoryId directory, Peer asker) {
    return recallIf(
        loan ->
            loan.directory.equals(directory)
                && loan.subject.right() == Right.WRITE
                && !loan.untilNanos.containsKey(asker));
  }

  CompletableFuture<Void> recallIn(DirectoryId directory) {
    return recallIf(loan -> loan.directory.equals(directory));
  }

  /** Lends nothing in a directory until as many calls of {@link #thaw}. */
  void freeze(DirectoryId directory) {
    frozen.merge(directory, 1, Integer::sum);
  }

  void thaw(DirectoryId directory) {
    decrement(frozen, directory);
  }

  /**
   * Lends a right if that is possible now, and returns for how long. Conflicts have been recalled.
   */
  Optional<Duration> lend(InodeId id, Right right, DirectoryId directory, Peer borrower) {
    Subject subject = new Subject(id, right);
    Loan loan = bySubject.get(subject);
    boolean possible = loan == null ? bySubject.size() < MAX_LENT_INODES : loan.recall == null;
    boolean futile =
        right == Right.WRITE
            ? rivalries.hasRival(id, borrower, realm.scheduler().nanoTime())
            : right == Right.READ && loan(id, Right.WRITE).isPresent();
    long nanos = leaseRemainingNanos.getAsLong();
    if (!possible || futile || allFrozen || frozen.containsKey(directory) || nanos <= 0) {
      return Optional.empty();
    }
    if (loan == null) {
      loan = new Loan(subject, directory);
      bySubject.put(subject, loan);
      countByDirectory.merge(directory, 1, Integer::sum);
    }
    // Writes that were buffered in time may be slow to arrive, so a writer is waited for longer.
    long graceNanos =
        right == Right.WRITE || right == Right.SHARE ? realm.timing().leasePeriod().toNanos() : 0;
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
        .resume(recallIn(directory).thenCompose(unused -> action.get()))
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
    for (Iterator<Loan> loans = bySubject.values().iterator(); loans.hasNext(); ) {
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
    return Futures.all(
        bySubject.values().stream().filter(which).toList().stream().map(this::recall).toList());
  }

  private CompletableFuture<Void> recall(Loan loan) {
    if (loan.recall == null) {
      List<CompletableFuture<Void>> returns = new ArrayList<>();
      loan.untilNanos.forEach(
          (borrower, untilNanos) -> returns.add(recallFrom(borrower, loan.subject, untilNanos)));
      loan.recall =
          realm
              .strand()
              .resume(Futures.all(returns))
              .thenRun(
                  () -> {
                    bySubject.remove(loan.subject);
                    decrement(countByDirectory, loan.directory);
                  });
    }
    return loan.recall;
  }

  /** Completes when the borrower has answered, or else when its time is up. */
  private CompletableFuture<Void> recallFrom(Peer borrower, Subject subject, long untilNanos) {
    Duration left = Duration.ofNanos(untilNanos - realm.scheduler().nanoTime());
    if (left.isNegative()) {
      return Futures.done();
    }
    CompletableFuture<Void> returned = new CompletableFuture<>();
    Scheduler.Timer expiry = realm.scheduler().schedule(left, () -> returned.complete(null));
    Futures.listen(
        realm
            .peers()
            .ask(borrower, new Message.Recall(subject.id().number(), subject.right()), left),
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
