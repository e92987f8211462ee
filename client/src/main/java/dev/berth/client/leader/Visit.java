package dev.berth.client.leader;

import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Pending;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * A call at its leader, and what others have cached that it must respect. The methods throw {@link
 * Pending} while a loan is recalled. From then until the call ends, nothing more is lent in that
 * directory, or busy borrowers could keep the call waiting for ever.
 */
final class Visit {
  private final Call call;
  private final boolean own;
  private final Loans loans;
  private final List<DirectoryId> frozen = new ArrayList<>(0);

  Visit(Call call, boolean own, Loans loans) {
    this.call = call;
    this.own = own;
    this.loans = loans;
  }

  Call call() {
    return call;
  }

  /** Returns whether the call is this node's, for which asking the leader is as good as a cache. */
  boolean own() {
    return own;
  }

  void beforeRead(InodeId id) {
    boolean listing =
        call.request() instanceof Request.ListByName
            || call.request() instanceof Request.ListByCookie;
    waitIf(
        loans.blocksRead(id.number(), call.sender()),
        directory ->
            listing ? loans.recallWriters(directory, call.sender()) : loans.recallOne(id.number()));
  }

  void beforeChange(InodeId id) {
    waitIf(
        loans.blocksChange(id.number(), call.sender()), directory -> loans.recallOne(id.number()));
  }

  void beforeMove(InodeId id) {
    waitIf(loans.blocksMove(id.number()), directory -> loans.recallOne(id.number()));
  }

  Optional<Duration> lendToRead(InodeId id, DirectoryId directory) {
    return own ? Optional.empty() : lend(id, directory, false);
  }

  Optional<Duration> lendToWrite(InodeId id, DirectoryId directory) {
    beforeChange(id);
    return lend(id, directory, true);
  }

  void end() {
    frozen.forEach(loans::thaw);
    frozen.clear();
  }

  /** Lending is a call's last step, so its own freeze has done its work. */
  private Optional<Duration> lend(InodeId id, DirectoryId directory, boolean exclusive) {
    end();
    return loans.lend(id.number(), directory, call.sender(), exclusive);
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
