package dev.berth.gateway.monitor;

import dev.berth.gateway.http.Exchange;
import dev.berth.gateway.http.Port;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import io.undertow.server.HttpServerExchange;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;

/**
 * A port for readiness and metrics alone. It asks for no key and shares no thread with a front end,
 * so it answers while the store is away.
 */
public final class MonitorPort {
  private static final Duration CLIENT_TIMEOUT = Duration.ofSeconds(30);

  private MonitorPort() {}

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static Port open(Monitor monitor, InetSocketAddress address, Optional<SSLContext> tls) {
    return Port.open(
        new Port.Setup(address, tls, 1, CLIENT_TIMEOUT), undertow -> serve(monitor, undertow));
  }

  private static void serve(Monitor monitor, HttpServerExchange undertow) {
    Exchange exchange = new Exchange(undertow, CLIENT_TIMEOUT);
    Request request = exchange.request();
    boolean reads = Set.of("GET", "HEAD").contains(request.method());
    CompletableFuture<Reply> reply =
        switch (reads ? request.rawPath() : "") {
          case Monitor.HEALTH -> monitor.health();
          // The second is where Prometheus looks unless it is told otherwise.
          case Monitor.METRICS, "/metrics" ->
              CompletableFuture.supplyAsync(monitor::metrics, undertow.getConnection().getWorker());
          default ->
              CompletableFuture.completedFuture(
                  Reply.status(404)
                      .body("text/plain", "This port has only GET /_health and GET /_metrics.\n"));
        };
    exchange.sendAndClose(reply, () -> {});
  }
}
