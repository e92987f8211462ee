package dev.berth.gateway.http;

import dev.berth.BerthException;
import dev.berth.Errno;
import io.undertow.Undertow;
import io.undertow.UndertowOptions;
import io.undertow.server.HttpHandler;
import io.undertow.server.handlers.BlockingReadTimeoutHandler;
import io.undertow.server.handlers.BlockingWriteTimeoutHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/** A listening HTTP or HTTPS port, with bounds on what a client can make it hold. Thread-safe. */
public final class Port implements AutoCloseable {
  private static final int MAX_HEADER_BYTES = 32 << 10;
  private static final int BUFFER_BYTES = 64 << 10;

  /**
   * How a port listens.
   *
   * @param threads how many requests may block at once
   */
  public record Setup(
      InetSocketAddress address, Optional<SSLContext> tls, int threads, Duration clientTimeout) {}

  private final Undertow server;

  private Port(Undertow server) {
    this.server = server;
  }

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static Port open(Setup setup, HttpHandler handler) {
    InetSocketAddress address = setup.address();
    String host = address.getAddress().getHostAddress();
    int timeoutMillis = Math.toIntExact(setup.clientTimeout().toMillis());
    Undertow server =
        setup
            .tls()
            .map(tls -> Undertow.builder().addHttpsListener(address.getPort(), host, tls))
            .orElseGet(() -> Undertow.builder().addHttpListener(address.getPort(), host))
            .setWorkerThreads(setup.threads())
            .setBufferSize(BUFFER_BYTES)
            // Keys and names are bytes, so the gateway decodes URLs, and bounds bodies, itself.
            .setServerOption(UndertowOptions.DECODE_URL, false)
            .setServerOption(UndertowOptions.MAX_ENTITY_SIZE, -1L)
            .setServerOption(UndertowOptions.MAX_HEADER_SIZE, MAX_HEADER_BYTES)
            .setServerOption(UndertowOptions.NO_REQUEST_TIMEOUT, timeoutMillis)
            .setServerOption(UndertowOptions.REQUEST_PARSE_TIMEOUT, timeoutMillis)
            .setServerOption(UndertowOptions.SHUTDOWN_TIMEOUT, 1000)
            .setHandler(withTimeouts(handler, setup.clientTimeout()))
            .build();
    try {
      server.start();
    } catch (RuntimeException e) {
      if (e.getCause() instanceof IOException cause) {
        String where = address.getHostString() + ":" + address.getPort();
        throw new BerthException(
            Errno.EBUSY, "cannot listen on " + where + ": " + cause.getMessage(), e);
      }
      throw e;
    }
    return new Port(server);
  }

  /** Returns where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return (InetSocketAddress) server.getListenerInfo().get(0).getAddress();
  }

  @Override
  public void close() {
    server.stop();
  }

  /** These count only time spent waiting for the client, so a slow store trips neither. */
  private static HttpHandler withTimeouts(HttpHandler handler, Duration timeout) {
    return BlockingReadTimeoutHandler.builder()
        .readTimeout(timeout)
        .nextHandler(
            BlockingWriteTimeoutHandler.builder()
                .writeTimeout(timeout)
                .nextHandler(handler)
                .build())
        .build();
  }
}
