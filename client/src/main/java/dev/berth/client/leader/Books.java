package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.metatable.Services;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Fresh;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What this node knows of quotas, and has yet to report of their use. Confined to the strand;
 * methods that return no future may throw {@link Pending}.
 *
 * <p>Setting a quota takes a cut, so the accounts are read once an epoch, and a volume without
 * quotas pays nothing more. A leader may add a hundredth of a limit before it must compare notes
 * again.
 */
public final class Books {
  /** Sends a request of the node's own. */
  public interface Mail {
    <R extends Reply> CompletableFuture<R> send(Request<R> request);
  }

  private static final int SLACK_DIVISOR = 100;
  private static final int REMEMBERED_DIRECTORIES = 1 << 14;

  /** One account, as this node sees it. */
  private static final class Page {
    final long bucket;
    final Map<Long, Amount> unreported = new TreeMap<>();
    Amount limit;
    Amount used;
    Amount grown = Amount.ZERO;
    boolean due;

    Page(Account account) {
      bucket = account.bucket().number();
      limit = account.limit();
      used = account.used();
    }

    boolean isSureToFit(Amount change) {
      Amount slack = new Amount(limit.bytes() / SLACK_DIVISOR, limit.inodes() / SLACK_DIVISOR);
      return !grown.wouldPass(slack, change) && !used.wouldPass(limit, change);
    }
  }

  private final Strand strand;
  private final Incarnation incarnation;
  private final Duration reportDelay;
  private final boolean applies;
  private final Fresh<Void> exchanges;
  private final Map<Long, Page> byId = new LinkedHashMap<>();
  private final Map<Long, Long> idByBucket = new HashMap<>();
  private Lru<InodeId, Once<Long>> idByDirectory = new Lru<>(REMEMBERED_DIRECTORIES);
  private Once<Void> opening = new Once<>(Futures::done);
  private @Nullable Mail mail;
  private long epoch;
  private boolean timerArmed;

  /** Makes books that stay empty unless the tree is the live one. */
  public Books(Branch branch, Services services, Timing timing) {
    this.strand = services.strand();
    this.incarnation = services.incarnation();
    this.reportDelay = timing.commitDelay();
    this.applies = branch.equals(Branch.LIVE);
    this.exchanges = new Fresh<>(() -> strand.submit(this::exchange));
  }

  /** Must be called before the node serves anything. */
  public void connect(Mail its) {
    mail = its;
  }

  /** Reports all use so far. It may be called on any thread. */
  public CompletableFuture<Void> report() {
    return exchanges.get();
  }

  boolean isInUse() {
    return !byId.isEmpty();
  }

  /** Returns whether any bucket has a quota, as of this epoch. */
  boolean anyQuota() {
    if (applies) {
      Pending.need(incarnation.claim());
      if (epoch != incarnation.epoch()) {
        long begun = incarnation.epoch();
        epoch = begun;
        opening =
            new Once<>(
                () ->
                    send(new Request.GetAccounts(Optional.empty()))
                        .thenAccept(all -> open(begun, all.accounts())));
      }
      Pending.need(opening.get());
    }
    return isInUse();
  }

  /** Returns the id of an account if it is still open, else zero. */
  long ifOpen(long id) {
    return byId.containsKey(id) ? id : 0;
  }

  /** Returns the id of the account in which a directory's entries count, or zero. */
  long accountOf(InodeId directory, InodeId parent) {
    return Pending.need(resolve(directory, parent));
  }

  /**
   * Has the next report read an account, unless a change is sure to fit, and returns if it will.
   */
  boolean readAgainIfUnsure(long id, Amount change) {
    Page page = requireNonNull(byId.get(id));
    boolean unsure = !page.isSureToFit(change);
    page.due |= unsure;
    return unsure;
  }

  void requireRoom(long id, Amount change) {
    Page page = requireNonNull(byId.get(id));
    if (page.used.wouldPass(page.limit, change)) {
      boolean inodes = page.used.wouldPass(page.limit, new Amount(0, change.inodes()));
      throw new BerthException(
          Errno.EDQUOT,
          "the bucket would pass its quota of "
              + (inodes ? page.limit.inodes() + " inodes" : page.limit.bytes() + " bytes")
              + "; remove something, or raise it with 'berth quota set'");
    }
  }

  void post(long id, Amount change) {
    Page page = requireNonNull(byId.get(id));
    page.used = page.used.plus(change);
    page.grown = page.grown.plus(change.growth());
    page.unreported.merge(epoch, change, Amount::plus);
    armTimer();
  }

  /**
   * No directory crosses the edge of a bucket that has a quota, so an answer holds for the epoch.
   */
  private CompletableFuture<Long> resolve(InodeId directory, InodeId parent) {
    if (parent.home().isBuiltIn()) {
      return completedFuture(idByBucket.getOrDefault(directory.number(), 0L));
    }
    Once<Long> id = idByDirectory.get(parent);
    if (id == null) {
      id =
          new Once<>(
              () ->
                  send(new Request.GetSettings(Place.home(parent)))
                      .thenCompose(above -> resolve(parent, above.guard().orElseThrow().parent())));
      idByDirectory.put(parent, id, 1);
    }
    return id.get();
  }

  private void open(long begun, List<Account> accounts) {
    if (begun == epoch) {
      idByBucket.clear();
      idByDirectory = new Lru<>(REMEMBERED_DIRECTORIES);
      for (Account account : accounts) {
        idByBucket.put(account.bucket().number(), account.id());
        Page page = byId.computeIfAbsent(account.id(), id -> new Page(account));
        page.limit = account.limit();
        // It may have been counted anew, so the first change compares notes.
        page.grown = account.limit();
      }
      byId.keySet().retainAll(Set.copyOf(idByBucket.values()));
    }
  }

  /** Reports what is unreported, and then reads the accounts that are in use. */
  private CompletableFuture<Void> exchange() {
    Map<Page, Amount> due = new LinkedHashMap<>();
    List<Request.Post.Posting> postings = new ArrayList<>();
    byId.forEach(
        (id, page) -> {
          if (page.due || !page.unreported.isEmpty()) {
            due.put(page, page.grown);
            page.unreported.forEach(
                (when, change) ->
                    postings.add(new Request.Post.Posting(page.bucket, id, when, change)));
            page.unreported.clear();
            page.due = false;
          }
        });
    if (due.isEmpty()) {
      return Futures.done();
    }
    return report(postings)
        .thenCompose(
            unused ->
                send(
                    new Request.GetAccounts(
                        Optional.of(due.keySet().stream().map(page -> page.bucket).toList()))))
        .thenAccept(found -> found.accounts().forEach(account -> learn(account, due)));
  }

  /**
   * A report that may have failed is sent again. Counting twice errs on the safe side, until a
   * recount.
   */
  private CompletableFuture<?> report(List<Request.Post.Posting> postings) {
    if (postings.isEmpty()) {
      return Futures.done();
    }
    return send(new Request.Post(postings))
        .whenComplete(
            (done, failure) -> {
              if (failure != null && !Failures.is(failure, Errno.EBADF)) {
                for (Request.Post.Posting lost : postings) {
                  Optional.ofNullable(byId.get(lost.account()))
                      .ifPresent(
                          page -> page.unreported.merge(lost.epoch(), lost.change(), Amount::plus));
                }
                armTimer();
              }
            });
  }

  private void learn(Account account, Map<Page, Amount> grownAtStart) {
    Page page = byId.get(account.id());
    if (page != null) {
      page.used = page.unreported.values().stream().reduce(account.used(), Amount::plus);
      page.grown = page.grown.minus(grownAtStart.getOrDefault(page, Amount.ZERO)).growth();
    }
  }

  private void armTimer() {
    if (!timerArmed) {
      timerArmed = true;
      strand.schedule(
          reportDelay,
          () -> {
            timerArmed = false;
            var unused = report();
          });
    }
  }

  private <R extends Reply> CompletableFuture<R> send(Request<R> request) {
    return strand.resume(requireNonNull(mail).send(request));
  }
}
