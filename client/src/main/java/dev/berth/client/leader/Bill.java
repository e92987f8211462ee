package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.Inode;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Pending;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** What one run of a request adds to, or frees in, the buckets that have quotas. */
final class Bill {
  private final Books books;

  /** The directories that the run has opened, some of which only it knows of, or has removed. */
  private final Map<DirectoryId, Inode> directories = new HashMap<>(4);

  private final Map<DirectoryId, Amount> byDirectory = new LinkedHashMap<>(2);
  private final Map<Long, Amount> byAccount = new LinkedHashMap<>(0);

  Bill(Books books) {
    this.books = books;
  }

  void meet(Inode directory) {
    directories.put(directory.id().home(), directory);
  }

  /** Charges a change to the bucket of a directory that has been met. */
  void charge(DirectoryId holder, Amount change) {
    byDirectory.compute(
        holder.first(),
        (directory, sofar) -> {
          Amount sum = sofar == null ? change : sofar.plus(change);
          return sum.bytes() == 0 && sum.inodes() == 0 ? null : sum;
        });
  }

  /** Charges a change to the account of a hard-linked file. */
  void charge(Inode linked, Amount change) {
    long id = accountOf(linked);
    if (id != 0) {
      byAccount.merge(id, change, Amount::plus);
    }
  }

  long accountOf(Inode linked) {
    long id = linked.standing().account();
    return id != 0 && books.anyQuota() ? books.ifOpen(id) : 0;
  }

  /** Returns the id of the account in which a directory's entries count, or zero. */
  long accountIn(DirectoryId holder) {
    if (!books.anyQuota()) {
      return 0;
    }
    Inode at = requireNonNull(directories.get(holder.first()));
    for (int steps = directories.size();
        steps > 0 && !at.parent().home().isBuiltIn() && directories.containsKey(at.parent().home());
        steps--) {
      at = requireNonNull(directories.get(at.parent().home()));
    }
    return books.accountOf(at.id(), at.parent());
  }

  /** Refuses to let a tree or a hard link cross into or out of a quota, which would need a walk. */
  static void requireSameAccount(long from, long to) {
    if (from != to) {
      throw new BerthException(
          Errno.EXDEV,
          "a directory or a hard link cannot enter or leave a bucket that has a quota; copy it instead");
    }
  }

  /** Adds it all up, and refuses it if it does not fit. */
  void settle(Visit visit, boolean mayPass) {

    if (byAccount.isEmpty() && (byDirectory.isEmpty() || !books.anyQuota())) {
      return;
    }
    byDirectory.forEach(
        (holder, change) -> byAccount.merge(accountIn(holder), change, Amount::plus));
    byAccount.remove(0L);
    if (!mayPass) {
      boolean unsure = false;
      for (Map.Entry<Long, Amount> change : byAccount.entrySet()) {
        unsure |= books.readAgainIfUnsure(change.getKey(), change.getValue());
      }
      if (unsure && visit.mayCompareNotes()) {
        throw new Pending(books.report());
      }
      byAccount.forEach(books::requireRoom);
    }
  }

  void cancel() {
    byAccount.clear();
  }

  /** Is called once the run is sure to take effect. */
  void post() {
    byAccount.forEach(books::post);
  }
}
