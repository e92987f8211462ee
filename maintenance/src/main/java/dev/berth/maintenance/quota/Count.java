package dev.berth.maintenance.quota;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Request;
import dev.berth.maintenance.image.TreeWalk;
import dev.berth.maintenance.image.Window;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.scratch.Scratch;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One walk of one bucket. */
public final class Count implements TreeWalk.Visitor {
  private static final long SCRATCH_BYTES = 32 << 20;
  private static final int REQUESTS_AT_ONCE = 64;

  private final Backstage backstage;
  private final StoredTree tree;
  private final Account account;
  private final Set<Long> openAccounts;
  private final Scratch.SpillMap linked;
  private final Window<Void> enrolling;
  private final Map<DirectoryId, StoredDirectory> registries = new HashMap<>();
  private Amount used = Amount.ZERO;

  private Count(
      Backstage backstage,
      StoredTree tree,
      Account account,
      Set<Long> openAccounts,
      Scratch scratch) {
    this.backstage = backstage;
    this.tree = tree;
    this.account = account;
    this.openAccounts = openAccounts;
    this.linked = scratch.newMap();
    this.enrolling = new Window<>(backstage.scheduler(), REQUESTS_AT_ONCE, done -> {});
  }

  /** Returns what counts in an account, or nothing if its bucket has gone from the top level. */
  public static Optional<Amount> of(
      Backstage backstage, StoredTree tree, Account account, Set<Long> openAccounts) {
    try (Scratch scratch = new Scratch(SCRATCH_BYTES)) {
      return new Count(backstage, tree, account, openAccounts, scratch).run(scratch);
    }
  }

  private Optional<Amount> run(Scratch scratch) {
    if (!isAtTop()) {
      return Optional.empty();
    }
    new TreeWalk(tree, backstage.scheduler(), scratch)
        .run(account.bucket().home(), Bytes.utf8("(a bucket with a quota)"), this);
    enrolling.drain();
    return Optional.of(used);
  }

  private boolean isAtTop() {
    try {
      return open(account.bucket().home())
          .inode()
          .filter(self -> self.parent().equals(BuiltIn.ROOT))
          .isPresent();
    } catch (BerthException e) {
      // Only a directory that has been removed loses its tables.
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return false;
    }
  }

  @Override
  public boolean directory(StoredTree.Replayed replayed, Bytes path) {
    replayed.directory().olderVersions().forEach(version -> used = used.plus(Amount.of(version)));
    return true;
  }

  @Override
  public boolean enters(DirectoryId directory) {
    used = used.plus(Amount.ONE_INODE);
    return true;
  }

  @Override
  public void file(StoredDirectory directory, Dentry dentry) {
    used = used.plus(Amount.of(dentry.entry()));
    if (dentry.entry() instanceof Entry.Link link) {
      Bytes key = new Encoder().u64(link.id().number()).toBytes();
      if (linked.get(key).isEmpty()) {
        linked.put(key, Bytes.EMPTY);
        count(link.id());
      }
    }
  }

  /**
   * One that was linked before there was a quota is enrolled, and so counts as added since the cut.
   */
  private void count(InodeId file) {
    DirectoryId registry = BuiltIn.registry(file.number());
    Inode inode =
        registries
            .computeIfAbsent(registry, this::open)
            .linked(file.number())
            .orElseThrow(() -> Damage.of(registry, "a hard link leads to no inode"));
    if (inode.standing().account() == account.id()) {
      used = used.plus(Amount.of(inode));
    } else if (!openAccounts.contains(inode.standing().account())) {
      enrolling.add(
          Backstage.send(
                  backstage.live(), new Request.Enrol(new Place(file, registry), account.id()))
              .exceptionallyCompose(
                  failure ->
                      Failures.is(failure, Errno.ESTALE) ? Futures.done() : failedFuture(failure)));
    }
  }

  private StoredDirectory open(DirectoryId directory) {
    return backstage.scheduler().await(tree.open(directory)).directory();
  }
}
