package dev.berth.client.leader;

import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Transition;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Pending;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A call at its leader, and what others have cached that it must respect. The methods throw {@link
 * Pending} while a loan is recalled. From then until the call ends, nothing more is lent in that
 * directory, or busy borrowers could keep the call waiting for ever.
 */
final class Visit {
  private final Call call;
  private final boolean own;
  private final boolean inJob;
  private final Loans loans;
  private final Promises promises;

  private final List<DirectoryId> frozen = new ArrayList<>(0);
  private final Map<InodeId, Transition> transitions = new LinkedHashMap<>(0);
  private boolean comparedNotes;

  Visit(Call call, boolean own, Domain domain) {
    this.call = call;
    this.own = own;
    this.inJob = domain.realm.branch().isJob();
    this.loans = domain.loans;
    this.promises = domain.promises;
  }

  Call call() {
    return call;
  }

  /** Returns whether the call is this node's, for which asking the leader is as good as a cache. */
  boolean own() {
    return own;
  }

  boolean inJob() {
    return inJob;
  }

  void beforeRead(InodeId id) {
    Optional<DirectoryId> written = loans.find(id, Right.WRITE, call.sender());
    if (call.request() instanceof Request.ListEntries) {
      waitIf(written, directory -> loans.recallWriters(directory, call.sender()));
    } else {
      waitIf(written, directory -> loans.recall(id, Right.WRITE));
    }
  }

  void beforeChange(InodeId id) {
    recall(id, Right.READ);
    beforeRead(id);
  }

  /** Comes before a change that no buffered write may follow, not even the caller's own. */
  void beforeMove(InodeId id) {
    recall(id, Right.READ);
    recall(id, Right.WRITE);
    recall(id, Right.SHARE);
  }

  /** Comes before a change to a directory's counts or times, which are lent apart from the rest. */
  void beforeTally(InodeId id) {
    recall(id, Right.TALLY);
  }

  /** Half of what is cached is about to have another leader, which would know nothing of it. */
  void beforeSplit(DirectoryId partition) {
    waitIf(Optional.of(partition).filter(loans::anyIn), loans::recallIn);
    Pending.need(promises.contest(partition));
  }

  /** Comes before any row of a directory is written. */
  void beforeWrite(DirectoryId directory) {
    if (!own) {
      Pending.need(promises.contest(directory));
    }
  }

  /** Lends a right if it can. That is a call's last step, so its own freeze has done its work. */
  Optional<Duration> lend(InodeId id, Right right, DirectoryId directory) {
    if (right == Right.WRITE) {
      beforeChange(id);
      beforeWrite(directory);
    } else if (own && right != Right.SHARE) {
      return Optional.empty();
    }
    end();
    return loans.lend(id, right, directory, call.sender());
  }

  /** Makes a change to an inode, and notes its effect if the asker is observing. */
  void observe(Supplier<Inode> before, Runnable change, Supplier<Inode> after) {
    if (!call.asker().observing()) {
      change.run();
      return;
    }
    Inode old = before.get();
    change.run();
    transitions.merge(
        old.id(),
        new Transition(old, after.get()),
        (first, last) -> new Transition(first.before(), last.after()));
  }

  /** Returns true once: usage that was read after the call began is as good as it can get. */
  boolean mayCompareNotes() {
    boolean first = !comparedNotes;
    comparedNotes = true;
    return first;
  }

  List<Transition> transitions() {
    return transitions.isEmpty() ? List.of() : List.copyOf(transitions.values());
  }

  /** Forgets the changes of a run that came to nothing. */
  void restart() {
    transitions.clear();
  }

  void end() {
    frozen.forEach(loans::thaw);
    frozen.clear();
  }

  private void recall(InodeId id, Right right) {
    waitIf(loans.find(id, right), directory -> loans.recall(id, right));
  }

  private void waitIf(
      Optional<DirectoryId> blocked, Function<DirectoryId, CompletableFuture<Void>> recall) {
    if (blocked.isPresent()) {
      loans.freeze(blocked.get());
      frozen.add(blocked.get());
      throw new Pending(recall.apply(blocked.get()));
    }
  }
}
