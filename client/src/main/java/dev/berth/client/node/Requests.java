package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.client.Credentials;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Transport;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Lru;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Gives requests their ids and sends them. Thread-safe. */
final class Requests {
  private static final int REMEMBERED_PLACES = 1 << 16;

  private final long node;
  private final Transport transport;
  private final AtomicLong numbers = new AtomicLong();

  /** Where inodes that have left their homes were last seen. */
  private final Lru<Long, DirectoryId> places = new Lru<>(REMEMBERED_PLACES);

  Requests(long node, Transport transport) {
    this.node = node;
    this.transport = transport;
  }

  /** Sends a request, notes what its answer reveals, and turns a refusal into a failure. */
  <R extends Reply> CompletableFuture<R> send(
      Credentials caller, Request<R> request, Consumer<List<Request.Commit>> uncommitted) {
    return transport
        .send(new Call(node, numbers.incrementAndGet(), caller, request))
        .thenApply(
            answer -> {
              uncommitted.accept(answer.uncommitted());
              if (answer.reply() instanceof Reply.Refused refused) {
                throw new BerthException(refused.errno(), refused.message());
              }
              if (answer.reply() instanceof Reply.Located located) {
                saw(new Place(located.inode().id(), located.directory()));
              }
              @SuppressWarnings("unchecked") // Operations pairs each request with its reply.
              R reply = (R) answer.reply();
              return reply;
            });
  }

  Place placeOf(InodeId id) {
    synchronized (places) {
      DirectoryId seen = places.get(id.number());
      return new Place(id, seen == null ? id.home() : seen);
    }
  }

  void saw(Place place) {
    synchronized (places) {
      if (place.directory().equals(place.id().home())) {
        places.remove(place.id().number());
      } else {
        places.put(place.id().number(), place.directory(), 1);
      }
    }
  }
}
