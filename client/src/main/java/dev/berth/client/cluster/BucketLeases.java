package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.cluster.ManagerLocator.Office;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.protocol.Response;
import dev.berth.lease.Election;
import dev.berth.lease.LeaseService;
import dev.berth.lease.LeaseTable;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Leases managed by one of the volume's own nodes. This sends requests to that node, has it
 * replaced when it has gone, and answers them when it is this one.
 */
public final class BucketLeases implements LeaseService {
  /** How often a manager may answer a challenge in the store, yet not a request. */
  private static final int MAX_STRIKES = 2;

  private final ManagerLocator locator;
  private final Peers peers;
  private final Scheduler scheduler;
  private final Duration period;
  private volatile boolean dedicated;

  public BucketLeases(ObjectStore store, Peers peers, Scheduler scheduler, Duration period) {
    this.locator =
        new ManagerLocator(
            new Election(store, scheduler, peers.self(), period), peers.self(), scheduler);
    this.peers = peers;
    this.scheduler = scheduler;
    this.period = period;
    peers.on(
        Message.Exchange.class,
        it -> serve(table -> table.exchange(it.ask())).thenApply(Response.Granted::new));
    peers.onCommand(
        Message.Leave.class, it -> serve(table -> table.leave(it.node(), it.session())));
    peers.on(
        Message.ListMembers.class,
        it -> serve(LeaseTable::members).thenApply(Response.Members::new));
    peers.onCommand(Message.Abdicate.class, it -> abdicate());
  }

  @Override
  public CompletableFuture<Grant> exchange(Ask ask) {
    return new Attempts<>(new Message.Exchange(ask)).next().thenApply(Response.Granted::grant);
  }

  @Override
  public CompletableFuture<Void> leave(long node, long session) {
    return new Attempts<>(new Message.Leave(node, session)).next().thenAccept(ack -> {});
  }

  @Override
  public CompletableFuture<List<Member>> members() {
    return new Attempts<>(new Message.ListMembers()).next().thenApply(Response.Members::members);
  }

  @Override
  public String describe() {
    return locator.known().map(office -> office.manager().toString()).orElse("unknown");
  }

  @Override
  public CompletableFuture<Void> close() {
    return locator.close();
  }

  /** Takes the job over, now and whenever it finds it with a node that is not dedicated to it. */
  public CompletableFuture<Void> dedicate() {
    dedicated = true;
    return Futures.ended(locator.current().thenCompose(this::displace))
        .thenRun(
            () ->
                scheduler.schedule(
                    period,
                    () -> {
                      var unused = locator.isClosed() ? Futures.done() : dedicate();
                    }));
  }

  private CompletableFuture<Office> displace(Office office) {
    return office.table().isPresent()
        ? completedFuture(office)
        : peers
            .ask(office.manager(), new Message.Abdicate(), period)
            .thenCompose(ack -> locator.search(office, Optional.empty()));
  }

  private CompletableFuture<Void> abdicate() {
    return dedicated
        ? failedFuture(new BerthException(Errno.EBUSY, "it is dedicated to managing the leases"))
        : locator.resign(period.dividedBy(20));
  }

  private <T> CompletableFuture<T> serve(Function<LeaseTable, CompletableFuture<T>> request) {
    return locator
        .ownTable()
        .thenCompose(
            table ->
                table
                    .map(request)
                    .orElseGet(
                        () ->
                            failedFuture(
                                new BerthException(Errno.EBUSY, "it does not manage the leases"))));
  }

  /**
   * One message, sent again and again while the manager is challenged, until some manager answers.
   */
  private final class Attempts<R extends Response> {
    private final Message<R> message;
    private @Nullable CompletableFuture<Office> challenge;
    private int strikes;

    Attempts(Message<R> message) {
      this.message = message;
    }

    CompletableFuture<R> next() {
      return locator
          .current()
          .thenCompose(
              office ->
                  peers
                      .ask(office.manager(), message, period.dividedBy(4))
                      .exceptionallyCompose(failure -> after(office, failure)));
    }

    private CompletableFuture<R> after(Office tried, Throwable failure) {
      if (tried.table().isPresent() && !Failures.is(failure, Errno.EBUSY)) {
        return failedFuture(failure);
      }
      if (challenge != null && challenge.isDone()) {
        strikes = Futures.join(challenge).manager().equals(tried.manager()) ? strikes + 1 : 0;
        challenge = null;
      }
      if (strikes > MAX_STRIKES) {
        return failedFuture(Unreachable.error("the lease manager", tried.manager(), failure));
      }
      if (challenge == null) {
        challenge = locator.search(tried, Optional.of(tried.manager()));
      }
      return CompletableFuture.anyOf(
              Futures.ended(challenge), scheduler.sleep(period.dividedBy(10)))
          .thenCompose(unused -> next());
    }
  }
}
