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

/** Sends messages to nodes, this one included, and passes on those that arrive. Thread-safe. */
public final class Peers {
  private final Peer self;
  private final Network network;
  private final Scheduler scheduler;
  private final Map<Class<?>, Function<Message<?>, CompletableFuture<? extends Response>>>
      handlers = new ConcurrentHashMap<>();

  public Peers(Peer self, Network network, Scheduler scheduler) {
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

  /** Starts to answer other nodes. */
  public void serve() {
    network.serve(
        request ->
            Futures.start(() -> handle(Wire.decode(Message.class, request)))
                .exceptionally(Peers::failed)
                .thenApply(response -> Wire.encode(Response.class, response)));
  }

  /** Sends a message once. It fails if there is no response in time. */
  public <R extends Response> CompletableFuture<R> ask(
      Peer to, Message<R> message, Duration timeout) {
    CompletableFuture<Response> response;
    if (to.node() == self.node()) {
      response = Futures.start(() -> handle(message));
    } else {
      CompletableFuture<Bytes> sent =
          network.send(to.node(), to.address(), Wire.encode(Message.class, message));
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
    network.close();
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
