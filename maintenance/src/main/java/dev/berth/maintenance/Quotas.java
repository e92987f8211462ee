package dev.berth.maintenance;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Quota;
import dev.berth.client.Volume;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.maintenance.quota.Count;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Limits on the bytes and inodes of buckets, the top-level directories of the live tree.
 * Thread-safe.
 *
 * <p>Each node that leads a directory of a bucket may let it pass a limit by 1% of that limit, plus
 * the changes that it has under way. With one node the limit is exact.
 */
public final class Quotas {
  private final Backstage backstage;
  private final FileSystem fs;

  private Quotas(Volume live) {
    this.backstage = Backstage.of(live);
    this.fs = live.fileSystem(Credentials.ROOT);
  }

  public static Quotas of(Volume volume) {
    return new Quotas(volume.live());
  }

  /**
   * Sets a bucket's limits, which then bind every node. If it had none, this walks it to count what
   * it holds. A limit may be below that: nothing is removed, and nothing more fits.
   *
   * @param maxBytes like {@code maxInodes}, may be {@link Quota#UNLIMITED}
   */
  public Quota set(Name bucket, long maxBytes, long maxInodes) {
    if (maxBytes < 0 || maxInodes < 0) {
      throw new BerthException(Errno.EINVAL, "a limit cannot be negative");
    }
    FileId id = find(bucket);
    setLimit(InodeId.of(id), Optional.of(new Amount(maxBytes, maxInodes)));
    recount(account -> account.base().countedAt() == 0);
    return fs.quota(id)
        .orElseThrow(() -> new BerthException(Errno.ENOENT, "the quota has just been removed"));
  }

  /** Fails with ENOENT if the bucket has none. */
  public void remove(Name bucket) {
    FileId id = find(bucket);
    if (fs.quota(id).isEmpty()) {
      throw new BerthException(Errno.ENOENT, "the bucket '" + bucket + "' has no quota");
    }
    setLimit(InodeId.of(id), Optional.empty());
    backstage.cut(false).close();
  }

  /** Returns the buckets that have quotas, in the order of their names. */
  public Map<Name, Quota> list() {
    Map<InodeId, Account> accounts =
        backstage.accounts().stream()
            .collect(Collectors.toMap(Account::bucket, account -> account));
    Map<Name, Quota> quotas = new LinkedHashMap<>();
    for (DirectoryEntry entry :
        accounts.isEmpty() ? List.<DirectoryEntry>of() : fs.entries(fs.root())) {
      Optional.ofNullable(accounts.get(InodeId.of(entry.stat().id())))
          .ifPresent(account -> quotas.put(entry.name(), account.toQuota()));
    }
    return quotas;
  }

  /**
   * Counts every bucket that has a quota anew, while nodes write. That corrects for the last
   * second's changes of any node that was killed. The {@link Collector} does it too.
   */
  public void recount() {
    if (!backstage.accounts().isEmpty()) {
      recount(account -> true);
    }
  }

  private void recount(Predicate<Account> which) {
    try (Cut cut = backstage.cut(false);
        Count count = new Count(backstage, cut.tree(Branch.LIVE))) {
      List<Account> accounts = count.accounts().stream().filter(which).toList();
      Map<Long, Amount> found = count.of(accounts);
      for (Account account : accounts) {
        Optional<Amount> used = Optional.ofNullable(found.get(account.id()));
        Request<?> result =
            used.isPresent()
                ? new Request.Recount(
                    account.bucket().number(), account.id(), cut.number(), used.get())
                : new Request.SetLimit(account.bucket(), Optional.empty());
        backstage.scheduler().await(Backstage.send(backstage.live(), result, cut.hold()));
      }
    }
  }

  private void setLimit(InodeId bucket, Optional<Amount> limit) {
    backstage
        .scheduler()
        .await(Backstage.send(backstage.live(), new Request.SetLimit(bucket, limit)));
  }

  private FileId find(Name bucket) {
    return ServedFileSystem.of(fs)
        .subdirectory(fs.root(), bucket)
        .orElseThrow(
            () ->
                new BerthException(
                    Errno.ENOENT, "there is no top-level directory '" + bucket + "'"));
  }
}
