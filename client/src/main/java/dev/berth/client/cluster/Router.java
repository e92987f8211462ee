package dev.berth.client.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.leader.Leader;
import dev.berth.client.leader.Outcome;
import dev.berth.client.leader.Timing;
import dev.berth.client.net.UnreachableException;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Peers;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Response;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.lease.Peer;
import dev.berth.metatable.Services;
import dev.berth.prt.data.PackWriter;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes each of this node's requests to the leader of its directory, wherever that is. Thread-safe.
 */
public final class Router {
  private static final int REMEMBERED_LEADERS = 1 << 14;

  /** What a leader may fail with for reasons of its own: it lost its leases, or is closing. */
  public static final List<Errno> PASSING = List.of(Errno.EIO, Errno.EBUSY, Errno.EBADF);

  private final Leader leader;
  private final Peers peers;
  private final PackWriter packs;
  private final Incarnation incarnation;
  private final Scheduler scheduler;
  private final Timing timing;

  private final LongAdder local = new LongAdder();
  private final LongAdder forwarded = new LongAdder();
  private final LongAdder served = new LongAdder();

  // Guarded by this.
  private final Lru<DirectoryId, Peer> leaders = new Lru<>(REMEMBERED_LEADERS);
  private final Map<Peer, Long> lastAskedNanos = new LinkedHashMap<>();
  private final BitSet slots = new BitSet();
  private long lastNumber;

  private volatile BiConsumer<Request<?>, Reply> onLed = (request, reply) -> {};

  public Router(Leader leader, Peers peers, Services services, Timing timing) {
    this.leader = leader;
    this.peers = peers;
    this.packs = services.packs();
    this.incarnation = services.incarnation();
    this.scheduler = services.strand().scheduler();
    this.timing = timing;
    peers.on(
        Message.Forward.class,
        it -> {
          return serve(it.call(), served)
              .thenApply(outcome -> new Response.Answer(outcome.reply(), outcome.transitions()));
        });
    peers.on(Message.Probe.class, it -> completedFuture(new Response.Activity(counts())));
  }

  public ClusterStatus.Counts counts() {
    return new ClusterStatus.Counts(local.sum(), forwarded.sum(), served.sum());
  }

  /**
   * Says what to do with each request that this node has answered as a leader. It must not block.
   */
  public void onLed(BiConsumer<Request<?>, Reply> listener) {
    onLed = listener;
  }

  /** Returns whether another node led a directory when this one last used it. */
  public synchronized boolean isLedElsewhere(DirectoryId directory) {
    return leaders.peek(directory) != null;
  }

  private CompletableFuture<Outcome> serve(Call call, LongAdder count) {
    return leader
        .serve(call)
        .thenApply(
            outcome -> {
              if (isAnswer(outcome.reply())) {
                count.increment();
                onLed.accept(call.request(), outcome.reply());
              }
              return outcome;
            });
  }

  private static boolean isAnswer(Reply reply) {
    return !(reply instanceof Reply.Elsewhere
        || reply instanceof Reply.Outdated
        || reply instanceof Reply.Moved);
  }

  /** Runs a request once. If the future fails, the request may or may not have taken effect. */
  public CompletableFuture<Outcome> send(Asker asker, DirectoryId directory, Request<?> request) {
    Delivery delivery = new Delivery(asker, directory, request);
    delivery.attempt();
    return delivery.result;
  }

  /**
   * Tells the leaders that may have lent this node something that they need not ask for it back.
   */
  public CompletableFuture<Void> farewell() {
    List<Peer> recent;
    synchronized (this) {
      forgetOldContacts();
      recent = List.copyOf(lastAskedNanos.keySet());
    }
    Message.Farewell farewell = new Message.Farewell(peers.self().node());
    return Futures.ended(
        Futures.all(
            recent.stream()
                .map(peer -> peers.ask(peer, farewell, timing.leasePeriod().dividedBy(10)))
                .toList()));
  }

  private void forgetOldContacts() {
    long oldestNanos = scheduler.nanoTime() - 2 * timing.leasePeriod().toNanos();
    lastAskedNanos.values().removeIf(nanos -> nanos - oldestNanos < 0);
  }

  /** One request's attempts, one at a time. */
  private final class Delivery {
    final CompletableFuture<Outcome> result = new CompletableFuture<>();
    private final Asker asker;
    private final DirectoryId directory;
    private final Request<?> request;

    private final long startNanos = scheduler.nanoTime();
    private final long seniority = scheduler.now().toEpochMilli();
    private Call.Id id = Call.Id.NONE;
    private long epoch = Long.MAX_VALUE;
    private int attempts;
    private boolean repeated;
    private @Nullable Peer unreachable;
    private long unreachableSinceNanos;

    Delivery(Asker asker, DirectoryId directory, Request<?> request) {
      this.directory = directory;
      this.asker = asker;
      this.request = request;
    }

    void attempt() {
      attempts++;
      Futures.listen(leader.ready(), unused -> route(), this::fail);
    }

    private void route() {
      Peer hinted;
      synchronized (Router.this) {
        hinted = leaders.get(directory);
      }
      boolean held = asker.holder() != 0 || request.namesPacks();
      // In this order, a new epoch is never taken for the old holder's.
      epoch = held ? incarnation.epoch() : epoch;
      if (held && !incarnation.is(asker.holder())) {
        fail(
            new BerthException(
                Errno.EIO,
                "this node was taken for dead while it was stalled, so its data may be gone; write it again"));
      } else if (leader.doubts().cover(request)) {
        fail(
            new BerthException(
                repeated ? Errno.EIO : Errno.ECANCELED,
                "this directory's creation may have been lost; look it up again"));
      } else if (hinted == null) {
        Futures.listen(serve(call(), local), this::answered, this::failedHere);
      } else {
        // Another node can neither read this one's unstored packs nor make it store them.
        Futures.listen(
            request.namesPacks() ? packs.flush(packs.ticket()) : Futures.done(),
            unused -> forward(hinted),
            this::fail);
      }
    }

    private void forward(Peer to) {
      synchronized (Router.this) {
        if (id.equals(Call.Id.NONE)) {
          id = new Call.Id(slots.nextClearBit(0), ++lastNumber);
          slots.set(id.slot());
        }
        if (lastAskedNanos.put(to, scheduler.nanoTime()) == null) {
          forgetOldContacts();
        }
      }
      Futures.listen(
          peers.ask(to, new Message.Forward(call()), timing.leasePeriod().dividedBy(3)),
          answer -> {
            if (isAnswer(answer.reply())) {
              forwarded.increment();
            }
            answered(Outcome.settled(answer.reply(), answer.transitions()));
          },
          failure -> failedAt(to, failure));
    }

    private Call call() {
      return new Call(peers.self(), id, seniority, repeated, epoch, asker, directory, request);
    }

    private void answered(Outcome outcome) {
      if (outcome.reply() instanceof Reply.Elsewhere elsewhere) {
        retry(
            elsewhere.leader(),
            () ->
                new BerthException(
                    Errno.EIO, "no node would keep the lead of directory " + directory));
      } else if (outcome.reply() instanceof Reply.Outdated) {
        Futures.listen(incarnation.passBeyond(epoch), unused -> attempt(), this::fail);
      } else {
        leader.doubts().clear(outcome.reply());
        freeSlot();
        result.complete(outcome);
      }
    }

    /** A request that has been forwarded has a receipt, so it can be repeated even here. */
    private void failedHere(Throwable failure) {
      if (repeated && Failures.is(failure, Errno.EIO)) {
        retry(Optional.empty(), () -> failure);
      } else {
        fail(failure);
      }
    }

    private void failedAt(Peer peer, Throwable failure) {
      long nowNanos = scheduler.nanoTime();
      if (Futures.cause(failure) instanceof UnreachableException) {
        unreachableSinceNanos = peer.equals(unreachable) ? unreachableSinceNanos : nowNanos;
        unreachable = peer;
      } else {
        unreachable = null;
        repeated = true;
      }
      Supplier<Throwable> error =
          () -> Unreachable.error("the leader of a directory", peer, failure);
      if (unreachable != null
          && nowNanos - unreachableSinceNanos > 3 * timing.leasePeriod().toNanos()) {
        fail(error.get());
      } else if (PASSING.stream().anyMatch(errno -> Failures.is(failure, errno))) {
        retry(Optional.empty(), error);
      } else {
        fail(failure);
      }
    }

    private void retry(Optional<Peer> next, Supplier<Throwable> ifTooLate) {
      synchronized (Router.this) {
        next.ifPresentOrElse(
            peer -> leaders.put(directory, peer, 1), () -> leaders.remove(directory));
      }
      if (scheduler.nanoTime() - startNanos > timing.patience().toNanos()) {
        fail(ifTooLate.get());
      } else if (attempts <= 3 || next.isPresent()) {
        attempt();
      } else {
        scheduler.schedule(timing.backOff(attempts, scheduler.random()), this::attempt);
      }
    }

    private void fail(Throwable failure) {
      freeSlot();
      result.completeExceptionally(failure);
    }

    private void freeSlot() {
      if (!id.equals(Call.Id.NONE)) {
        synchronized (Router.this) {
          slots.clear(id.slot());
        }
      }
    }
  }
}
