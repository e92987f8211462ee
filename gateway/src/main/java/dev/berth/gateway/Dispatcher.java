package dev.berth.gateway;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Exchange;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.monitor.Access;
import dev.berth.gateway.monitor.Monitor;
import io.undertow.server.HttpHandler;
import io.undertow.server.HttpServerExchange;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * The life of every request: admit, authenticate, handle on a view of its own, sync, reply. So no
 * reply reveals what a crash could undo. One that is streamed as it is made syncs before each
 * piece.
 */
final class Dispatcher implements HttpHandler {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** How many requests may be running or waiting for a thread. */
  static final int MAX_REQUESTS = 1024;

  private final ServedVolume volume;
  private final Duration clientTimeout;
  private final Routing routing;
  private final Monitor monitor;
  private final Semaphore places = new Semaphore(MAX_REQUESTS);
  private volatile boolean draining;

  Dispatcher(ServedVolume volume, GatewayOptions options, Monitor monitor) {
    this.volume = volume;
    this.clientTimeout = options.clientTimeout();
    this.routing = new Routing(volume, options, monitor);
    this.monitor = monitor;
  }

  /** Runs on an I/O thread, so it must not block. */
  @Override
  public void handleRequest(HttpServerExchange undertow) {
    Exchange exchange = new Exchange(undertow, clientTimeout);
    Request request = exchange.request();
    Optional<CompletableFuture<Reply>> document = routing.document(request);
    if (document.isPresent()) {
      request.trace().routed(request.rawPath().substring("/_".length()));
      exchange.sendAndClose(document.get(), monitor.watch(Monitor.API, exchange));
      return;
    }
    Routing.Target target = routing.target(request);
    Runnable report = monitor.watch(target.name(), exchange);
    if (draining || !places.tryAcquire()) {
      String why = draining ? "The server is shutting down." : "The server has too many requests.";
      Reply refusal = target.api().failure(request, ErrorCode.SLOW_DOWN.because(why));
      exchange.sendAndClose(CompletableFuture.completedFuture(refusal), report);
    } else {
      undertow.startBlocking();
      undertow.dispatch(onWorker -> serve(exchange, target.api(), report));
    }
  }

  void stopAdmitting() {
    draining = true;
  }

  /** Tells whether the requests that were admitted ended in time. */
  boolean awaitIdle(Duration patience) {
    try {
      boolean drained = places.tryAcquire(MAX_REQUESTS, patience.toMillis(), TimeUnit.MILLISECONDS);
      places.release(drained ? MAX_REQUESTS : 0);
      return drained;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private void serve(Exchange exchange, Api api, Runnable report) {
    Request request = exchange.request();
    MDC.put("requestId", request.id());
    try {
      try {
        exchange.send(answer(exchange, api));
      } catch (RuntimeException e) {
        fail(exchange, api, e);
      }
    } catch (IOException e) {
      LOG.info("{} (request {}): lost the client: {}", request, request.id(), e.toString());
      request.trace().failed(Access.CLIENT_LOST);
      exchange.abort();
    } finally {
      report.run();
      MDC.clear();
      places.release();
    }
  }

  private Reply answer(Exchange exchange, Api api) {
    Request request = exchange.request();
    try (Views views = new Views(volume)) {
      try {
        exchange.setHeaders(api.commonHeaders(request, views));
        Call call = new Call(request, api.authenticate(request), views);
        request.trace().sentBy(call.caller().user().name());
        // Before its body is read, which would be stored for nothing.
        if (volume.isReadOnly() && !request.onlyReads()) {
          throw new BerthException(Errno.EROFS, "This server's tree is read-only.");
        }
        return api.handle(call);
      } finally {
        views.sync();
      }
    }
  }

  private static void fail(Exchange exchange, Api api, RuntimeException failure)
      throws IOException {
    Request request = exchange.request();
    BerthException error;
    if (failure instanceof BerthException expected) {
      error = expected;
    } else {
      LOG.error("{} (request {}) met a bug", request, request.id(), failure);
      error = new BerthException(Errno.EIO, "the server met a bug, which it has logged");
    }
    if (exchange.hasReplied()
        || Set.of(Errno.EIO, Errno.EBADMSG, Errno.ENOSPC).contains(error.errno())) {
      LOG.warn("{} (request {}) failed: {}", request, request.id(), error.getMessage());
    }
    if (exchange.hasReplied()) {
      // Undertow also counts a connection that it has closed, as after a timeout.
      boolean begun = exchange.result().status() != 0;
      request.trace().failed(begun ? error.errno().name() : Access.CLIENT_LOST);
      exchange.abort();
    } else {
      exchange.send(api.failure(request, error));
    }
  }
}
