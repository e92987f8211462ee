package dev.berth.client.node;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.client.cluster.Router;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.Outcome;
import dev.berth.client.protocol.Asker;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Lru;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Sends requests, and remembers where their answers say that inodes are. Thread-safe. */
final class Requests {
  private static final int REMEMBERED_PLACES = 1 << 16;

  private final Router router;
  private final LongSupplier losses;
  private final boolean readOnly;

  // Guarded by this: where inodes that have left their homes were last seen.
  private Lru<Long, DirectoryId> places = new Lru<>(REMEMBERED_PLACES);
  private long lossesSeen;

  Requests(Router router, LongSupplier losses, boolean readOnly) {
    this.readOnly = readOnly;
    this.router = router;
    this.losses = losses;
  }

  /** Sends a request of the node's own, on whose durability nothing depends. */
  <R extends Reply> CompletableFuture<R> send(Request<R> request) {
    return send(Asker.ROOT, request, outcome -> {});
  }

  /** Sends a request, notes what its answer reveals, and turns a refusal into a failure. */
  <R extends Reply> CompletableFuture<R> send(
      Asker asker, Request<R> request, Consumer<Outcome> onOutcome) {
    if (readOnly && !(request instanceof Request.Read)) {
      return failedFuture(Host.readOnly());
    }
    return deliver(asker, request)
        .thenApply(
            outcome -> {
              onOutcome.accept(outcome);
              if (outcome.reply() instanceof Reply.Refused refused) {
                throw new BerthException(refused.errno(), refused.message());
              }
              if (outcome.reply() instanceof Reply.Located located) {
                saw(new Place(located.inode().id(), located.directory()));
              } else if (outcome.reply() instanceof Reply.Lent lent) {
                saw(new Place(lent.file().inode().id(), lent.file().directory()));
              }
              @SuppressWarnings("unchecked") // Operations pairs each request with its reply.
              R reply = (R) outcome.reply();
              return reply;
            });
  }

  private CompletableFuture<Outcome> deliver(Asker asker, Request<?> request) {
    return router
        .send(asker, request)
        .thenCompose(
            outcome ->
                outcome.reply() instanceof Reply.Moved moved
                    ? deliver(asker, ((Request.OfInode) request).at(moved.place()))
                    : completedFuture(outcome));
  }

  synchronized Place placeOf(InodeId id) {
    if (lossesSeen != losses.getAsLong()) {
      // A file may have been seen in a directory that was never born.
      lossesSeen = losses.getAsLong();
      places = new Lru<>(REMEMBERED_PLACES);
    }
    DirectoryId seen = places.get(id.number());
    return new Place(id, seen == null ? id.home() : seen);
  }

  synchronized void saw(Place place) {
    if (place.directory().equals(place.id().home())) {
      places.remove(place.id().number());
    } else {
      places.put(place.id().number(), place.directory(), 1);
    }
  }
}
