package dev.berth.client.protocol;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.net.Network;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * Sends messages to nodes, this one included, and passes on those that arrive. Each job that a
 * process has open is a node of its own, reached through the process's. Thread-safe.
 */
public final class Peers {
  /** A message, and the node that it is for. */
  public record Envelope(long node, Message<?> message) {}

  /** In the address of a job's node, this comes before the number of its process's. */
  private static final char VIA = '#';

  private final Map<Long, Peers> local;
  private final Peer self;
  private final Network network;
  private final Scheduler scheduler;
  private final Map<Class<?>, Function<Message<?>, CompletableFuture<? extends Response>>>
      handlers = new ConcurrentHashMap<>();

  public Peers(Peer self, Network network, Scheduler scheduler) {
    this(self, network, scheduler, new ConcurrentHashMap<>());
  }

  private Peers(Peer self, Network network, Scheduler scheduler, Map<Long, Peers> local) {
    this.local = local;
    this.self = self;
    this.network = network;
    this.scheduler = scheduler;
  }

  public Peer self() {
    return self;
  }

  /** Says what to do with one kind of message. The handler must not block. */
  public <R extends Response, M extends Message<R>> void on(
      Class<M> type, Function<M, CompletableFuture<R>> handler) {
    handlers.put(type, message -> handler.apply(type.cast(message)));
  }

  /** Like {@link #on}, for a message whose response only says that it is done. */
  public <M extends Message<Response.Ack>> void onCommand(
      Class<M> type, Function<M, CompletableFuture<Void>> handler) {
    on(type, message -> handler.apply(message).thenApply(unused -> Response.ACK));
  }

  /** Makes another node on the same connections. */
  public Peers branch(String purpose) {
    String address = self.address() + VIA + Long.toHexString(self.node());
    Peer peer =
        new Peer(scheduler.random().nextLong(), address, self.description() + ", " + purpose);
    return new Peers(peer, network, scheduler, local);
  }

  /** Starts to answer other nodes. */
  public void serve() {
    local.put(self.node(), this);
    if (!isBranch()) {
      network.serve(
          request ->
              Futures.start(() -> deliver(Wire.decode(Envelope.class, request)))
                  .exceptionally(Peers::failed)
                  .thenApply(response -> Wire.encode(Response.class, response)));
    }
  }

  /** Sends a message once. It fails if there is no response in time. */
  public <R extends Response> CompletableFuture<R> ask(
      Peer to, Message<R> message, Duration timeout) {
    CompletableFuture<Response> response;
    Peers here = to.node() == self.node() ? this : local.get(to.node());
    if (here != null) {
      response = Futures.start(() -> here.handle(message));
    } else {
      CompletableFuture<Bytes> sent =
          send(to, Wire.encode(Envelope.class, new Envelope(to.node(), message)));
      response =
          scheduler
              .limit(sent, timeout, () -> "there was no answer in " + timeout.toMillis() + " ms")
              .thenApply(bytes -> Wire.decode(Response.class, bytes));
    }
    return response.thenApply(
        arrived -> {
          if (arrived instanceof Response.Failed failed) {
            throw new BerthException(failed.errno(), failed.message());
          }
          @SuppressWarnings("unchecked") // on() pairs each message with its response.
          R typed = (R) arrived;
          return typed;
        });
  }

  public void close() {
    local.remove(self.node());
    if (!isBranch()) {
      network.close();
    }
  }

  private boolean isBranch() {
    return self.address().indexOf(VIA) >= 0;
  }

  private CompletableFuture<Bytes> send(Peer to, Bytes envelope) {
    String address = to.address();
    int via = address.indexOf(VIA);
    return via < 0
        ? network.send(to.node(), address, envelope)
        : network.send(
            Long.parseUnsignedLong(address.substring(via + 1), 16),
            address.substring(0, via),
            envelope);
  }

  private CompletableFuture<Response> deliver(Envelope envelope) {
    Peers addressee = local.get(envelope.node());
    if (addressee == null) {
      throw new BerthException(Errno.EBADF, "that node has ended");
    }
    return addressee.handle(envelope.message());
  }

  private CompletableFuture<Response> handle(Message<?> message) {
    Function<Message<?>, CompletableFuture<? extends Response>> handler =
        handlers.get(message.getClass());
    if (handler == null) {
      throw new BerthException(
          Errno.ENOTSUP, "this node does not take " + message.getClass().getSimpleName());
    }
    return handler.apply(message).thenApply(Response.class::cast);
  }

  private static Response failed(Throwable failure) {
    Throwable cause = Futures.cause(failure);
    return cause instanceof BerthException e
        ? new Response.Failed(e.errno(), e.getMessage())
        : new Response.Failed(Errno.EIO, cause.toString());
  }
}
