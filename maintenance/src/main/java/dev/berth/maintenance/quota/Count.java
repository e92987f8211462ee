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
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Finds what buckets hold at a cut. Used once.
 *
 * <p>A hard-linked file counts in the account that its inode names. One that was linked before
 * there was a quota may name the wrong one. It is moved, which its leader reports as a change after
 * the cut.
 */
public final class Count implements AutoCloseable {
  private static final long SCRATCH_BYTES = 32 << 20;
  private static final int REQUESTS_AT_ONCE = 64;

  private final Backstage backstage;
  private final StoredTree tree;
  private final Scratch scratch = new Scratch(SCRATCH_BYTES);
  private final Map<Long, Amount> used = new HashMap<>();

  /**
   * For each hard-linked file and each account in whose bucket it has a name, their two numbers.
   */
  private final Scratch.SpillMap named = scratch.newMap();

  /** For each hard-linked file, the first such account. */
  private final Scratch.SpillMap firstNamed = scratch.newMap();

  public Count(Backstage backstage, StoredTree tree) {
    this.backstage = backstage;
    this.tree = tree;
  }

  public List<Account> accounts() {
    List<Account> accounts = new ArrayList<>();
    open(BuiltIn.ACCOUNTS).accounts().forEach(accounts::add);
    return accounts;
  }

  /** Returns what counts in some accounts, by their ids. One whose bucket has gone is left out. */
  public Map<Long, Amount> of(List<Account> walked) {
    Set<Long> others =
        accounts().stream().map(Account::id).collect(Collectors.toCollection(HashSet::new));
    for (Account account : walked) {
      others.remove(account.id());
      if (isAtTop(account.bucket())) {
        used.put(account.id(), Amount.ZERO);
        TreeWalk walk = new TreeWalk(tree, backstage.scheduler(), scratch);
        walk.run(
            account.bucket().home(),
            Bytes.utf8("(a bucket with a quota)"),
            new Adder(account.id()));
        walk.end();
      }
    }
    Window<Void> moves = new Window<>(backstage.scheduler(), REQUESTS_AT_ONCE, done -> {});
    for (DirectoryId registry : used.isEmpty() ? List.<DirectoryId>of() : BuiltIn.registries()) {
      for (Inode file : open(registry).linked()) {
        if (!others.contains(file.standing().account())) {
          countLinked(new Place(file.id(), registry), file).ifPresent(moves::add);
        }
      }
    }
    moves.drain();
    return used;
  }

  @Override
  public void close() {
    scratch.close();
  }

  private Optional<CompletableFuture<Void>> countLinked(Place place, Inode file) {
    long number = file.id().number();
    long account = file.standing().account();
    used.computeIfPresent(account, (id, sofar) -> sofar.plus(Amount.of(file)));
    long right =
        named.get(key(number, account)).isPresent()
            ? account
            : firstNamed.get(key(number, 0)).map(id -> new Decoder(id, "count").u64()).orElse(0L);
    return right == account
        ? Optional.empty()
        : Optional.of(
            Backstage.send(backstage.live(), new Request.Enrol(place, account, right))
                .exceptionallyCompose(
                    failure ->
                        Failures.is(failure, Errno.ESTALE)
                            ? Futures.done()
                            : failedFuture(failure)));
  }

  private boolean isAtTop(InodeId bucket) {
    try {
      return open(bucket.home())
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

  private StoredDirectory open(DirectoryId directory) {
    return backstage.scheduler().await(tree.open(directory)).directory();
  }

  private static Bytes key(long inodeNumber, long account) {
    return new Encoder().u64(inodeNumber).u64(account).toBytes();
  }

  private final class Adder implements TreeWalk.Visitor {
    private final long account;

    Adder(long account) {
      this.account = account;
    }

    @Override
    public boolean directory(StoredTree.Replayed replayed, Bytes path) {
      replayed.directory().olderVersions().forEach(version -> add(Amount.of(version)));
      return true;
    }

    @Override
    public boolean enters(DirectoryId directory) {
      add(Amount.ONE_INODE);
      return true;
    }

    @Override
    public void file(StoredDirectory directory, Dentry dentry) {
      add(Amount.of(dentry.entry()));
      if (dentry.entry() instanceof Entry.Link link) {
        named.put(key(link.id().number(), account), Bytes.EMPTY);
        firstNamed.getOrPut(key(link.id().number(), 0), new Encoder().u64(account).toBytes());
      }
    }

    private void add(Amount amount) {
      used.merge(account, amount, Amount::plus);
    }
  }
}
