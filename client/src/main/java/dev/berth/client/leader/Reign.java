package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.metatable.Metatables;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Strand;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * This node as a leader for the length of one lease session: runs calls and acknowledges commits.
 * When the session runs out or a journal is fenced, the reign saves what it can and ends, and the
 * {@link Leader} starts another. Confined to the strand, except where it says otherwise.
 */
final class Reign {
  private final Realm realm;
  private final Domain domain;
  private final Consumer<Reign> onEnding;

  /** Tokens of directory renames, which any file's path may depend on. */
  private final Map<Object, Token> moves = new LinkedHashMap<>();

  /** Completes after the end if every change is safe, and fails if some may be lost. */
  final CompletableFuture<Void> ended = new CompletableFuture<>();

  private boolean serving = true;
  private boolean servingOthers = true;
  private boolean ending;
  private boolean fenced;

  Reign(Realm realm, Consumer<Reign> onEnding) {
    this.realm = realm;
    this.onEnding = onEnding;
    this.domain = new Domain(realm, over -> end(), cause -> depose());
  }

  Domain domain() {
    return domain;
  }

  /** It may be called on any thread. */
  boolean hasEnded() {
    return ended.isDone();
  }

  CompletableFuture<Outcome> serve(Call call) {
    DirectoryId directory = call.directory();
    boolean own = call.sender().node() == realm.self().node();
    if (!serving) {
      return completedFuture(Outcome.elsewhere(Optional.empty()));
    }
    if (domain.metatables.isOpen(directory)) {
      return lead(call, own);
    }
    if (!own) {
      return domain
          .arrival(directory)
          .thenCompose(
              unused ->
                  domain.metatables.isOpen(directory)
                      ? run(call, false)
                      : completedFuture(
                          Outcome.elsewhere(
                              domain.heir(directory).filter(heir -> !heir.equals(call.sender())))));
    }
    return domain
        .claim(directory)
        .exceptionallyCompose(
            failure -> serving ? failedFuture(failure) : completedFuture(Optional.empty()))
        .thenCompose(
            leader ->
                leader.isPresent() ? completedFuture(Outcome.elsewhere(leader)) : serve(call));
  }

  /** Runs a call in a directory that is open here, unless its sender is the better leader. */
  private CompletableFuture<Outcome> lead(Call call, boolean own) {
    DirectoryId directory = call.directory();
    long nowNanos = realm.scheduler().nanoTime();
    boolean alone = domain.usage.note(call, nowNanos);
    boolean itsTurn = domain.crowds.note(call, nowNanos);
    if ((alone || itsTurn) && !own && !domain.loans.isFrozen(directory)) {
      return domain
          .handOver(directory, call.sender(), call.seniority())
          .thenApply(unused -> Outcome.elsewhere(Optional.empty()));
    }
    CompletableFuture<Outcome> outcome = run(call, own);
    domain.crowds.review(directory, nowNanos, split -> run(ownCall(split), true));
    return outcome;
  }

  private Call ownCall(Request<?> request) {
    long seniority = realm.scheduler().now().toEpochMilli();
    return new Call(
        realm.self(),
        Call.Id.NONE,
        seniority,
        false,
        Long.MAX_VALUE,
        Asker.ROOT,
        request.directory(),
        request);
  }

  private CompletableFuture<Outcome> run(Call call, boolean own) {
    long startNanos = realm.scheduler().nanoTime();
    Visit visit = new Visit(call, own, domain);
    CompletableFuture<Outcome> outcome =
        domain
            .metatables
            .run(call.seniority(), transaction -> perform(transaction, visit, startNanos))
            .whenComplete((done, failure) -> visit.end())
            .exceptionallyCompose(
                failure ->
                    serving
                        ? failedFuture(failure)
                        : completedFuture(Outcome.elsewhere(Optional.empty())));
    if (own && !call.repeated()) {
      return outcome;
    }
    // Another node could neither keep track of what is uncommitted here, nor read it.
    return outcome.thenCompose(
        done ->
            Futures.all(done.uncommitted().stream().map(Token::commit).toList())
                .thenApply(unused -> Outcome.settled(done.reply(), done.transitions())));
  }

  private Outcome perform(Transaction transaction, Visit visit, long startNanos) {
    Call call = visit.call();
    boolean own = visit.own();
    if (!serving || !(own || servingOthers) || !domain.metatables.isOpen(call.directory())) {
      return Outcome.elsewhere(Optional.empty());
    }
    if (realm.scheduler().nanoTime() - startNanos > realm.timing().patience().toNanos()) {
      throw new BerthException(
          Errno.EIO,
          "a request waited too long for the store, or for another node to hand a directory over; check the store, and that all nodes can reach each other (--advertise)");
    }
    Pending.need(domain.leases.valid());

    visit.restart();
    Tree tree = new Tree(transaction, visit, realm);
    Reply reply = Answers.to(tree, realm.services().incarnation());

    tree.bill().post();
    List<Token> tokens = new ArrayList<>();
    transaction
        .uncommitted()
        .forEach((directory, stamp) -> tokens.add(new Token(this, directory, stamp)));
    if (tree.movedDirectory() && own) {
      rememberMove(tokens.get(0));
    }
    List<Promise> promises = own && call.asker().observing() ? promises(tree) : List.of();
    return new Outcome(reply, tokens, visit.transitions(), promises);
  }

  /** Two kernels that each cached a partition of one directory could wait for each other. */
  private List<Promise> promises(Tree tree) {
    if (tree.sawSplitDirectory()) {
      return List.of(Promise.NONE);
    }
    List<Promise> promises = new ArrayList<>(2);
    tree.transaction().directories().forEach(directory -> promises.add(domain.promise(directory)));
    return promises;
  }

  private void rememberMove(Token token) {
    if (moves.put(token.scope(), token) == null) {
      // By then it has been committed, unless the store is failing.
      realm
          .strand()
          .schedule(realm.timing().commitDelay().multipliedBy(2), () -> forgetMove(token.scope()));
    }
  }

  private void forgetMove(Object scope) {
    Token token = requireNonNull(moves.get(scope));
    realm
        .strand()
        .listen(
            token.commit(),
            unused -> {
              Token latest = requireNonNull(moves.remove(scope));
              if (latest != token) {
                rememberMove(latest);
              }
            },
            failure -> {
              if (!hasEnded()) {
                rememberMove(requireNonNull(moves.remove(scope)));
              }
            });
  }

  CompletableFuture<Void> commitMoves() {
    return Futures.all(moves.values().stream().map(Token::commit).toList());
  }

  /** It may be called on any thread. */
  CompletableFuture<Void> commit(DirectoryId directory, long stamp) {
    return realm
        .strand()
        .submit(() -> acknowledge(() -> domain.metatables.commit(directory, stamp)));
  }

  CompletableFuture<Void> commitAll() {
    return acknowledge(domain.metatables::commitAll);
  }

  CompletableFuture<Void> commitForCut() {
    return acknowledge(domain.metatables::commitForCut);
  }

  /** If the lease lapsed during a commit, a successor may be serving a state without it. */
  private CompletableFuture<Void> acknowledge(Supplier<CompletableFuture<Void>> commit) {
    if (ending) {
      return awaitEnd();
    }
    return realm
        .strand()
        .resume(commit.get())
        .thenCompose(unused -> domain.leases.valid())
        .exceptionallyCompose(failure -> ending ? awaitEnd() : failedFuture(failure));
  }

  private CompletableFuture<Void> awaitEnd() {
    return realm
        .scheduler()
        .limit(
            ended.copy(),
            realm.timing().patience(),
            () -> "this node lost its leases, and cannot tell yet whether its changes are safe");
  }

  /** Ends without trying again what cannot be committed at once. */
  void depose() {
    fenced = true;
    end();
  }

  private void end() {
    if (!ending) {
      serving = false;
      ending = true;
      onEnding.accept(this);
    }
  }

  /**
   * Commits what it still can, for as long as only the store is in the way, and gives up the rest.
   */
  CompletableFuture<Metatables.Loss> salvage(BooleanSupplier abandoned) {
    Strand strand = realm.strand();
    long writer = realm.services().incarnation().candidate();
    return Futures.repeat(
            () ->
                strand
                    .resume(strand.submit(domain.metatables::commitAll))
                    .thenApply(unused -> false)
                    .exceptionallyCompose(
                        failure ->
                            fenced || abandoned.getAsBoolean()
                                ? giveUp(writer, abandoned.getAsBoolean())
                                : realm
                                    .scheduler()
                                    .sleep(realm.timing().commitDelay())
                                    .thenApply(unused -> true)))
        .thenComposeAsync(unused -> domain.recallAll(), strand)
        .thenApplyAsync(
            unused -> stop(new BerthException(Errno.EIO, "this node lost its leases")), strand);
  }

  /** A segment may still be on its way, which only a cut that revokes its writer would stop. */
  private CompletableFuture<Boolean> giveUp(long writer, boolean forGood) {
    if (!forGood) {
      realm.services().incarnation().forfeit(writer);
    }
    return completedFuture(false);
  }

  /**
   * Reports the last use of quotas before the end, and so takes no more changes from other nodes.
   */
  CompletableFuture<Void> closeBooks() {
    if (!realm.books().isInUse()) {
      return Futures.done();
    }
    return domain
        .recallAll()
        .thenCompose(
            unused -> {
              servingOthers = false;
              return Futures.ended(realm.books().report());
            });
  }

  /** Ends in good order, so that other nodes can take its directories at once. */
  CompletableFuture<Void> abdicate(BerthException reason) {
    Strand strand = realm.strand();
    return domain
        .recallAll()
        .thenCompose(
            unused -> {
              serving = false;
              return Futures.ended(domain.metatables.quiesce());
            })
        .thenComposeAsync(
            unused -> {
              boolean lapsed = !domain.unconfirmed().isEmpty();
              if (stop(reason).anyChanges() || lapsed) {
                ended.completeExceptionally(
                    new BerthException(
                        Errno.EIO, "this node ended before it could confirm its changes"));
                return Futures.done();
              }
              ended.complete(null);
              return domain.leases.leave();
            },
            strand);
  }

  Metatables.Loss stop(BerthException reason) {
    serving = false;
    ending = true;
    domain.leases.stop(reason);
    return domain.metatables.stop(reason);
  }
}
