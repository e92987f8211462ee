package dev.berth.gateway;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import io.undertow.Undertow;
import io.undertow.UndertowOptions;
import io.undertow.server.HttpHandler;
import io.undertow.server.handlers.BlockingReadTimeoutHandler;
import io.undertow.server.handlers.BlockingWriteTimeoutHandler;
import io.undertow.server.handlers.HttpContinueReadHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves S3 and the file API for a volume, which it does not own. Thread-safe. */
public final class Gateway implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
  private static final int WORKER_THREADS = 128;
  private static final int MAX_HEADER_BYTES = 32 << 10;
  private static final int BUFFER_BYTES = 64 << 10;
  private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

  private final Undertow server;
  private final Dispatcher dispatcher;

  private Gateway(Undertow server, Dispatcher dispatcher) {
    this.server = server;
    this.dispatcher = dispatcher;
  }

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static Gateway start(Volume volume, GatewayOptions options) {
    Dispatcher dispatcher = new Dispatcher(volume, options);
    InetSocketAddress address = options.address();
    int timeoutMillis = Math.toIntExact(options.clientTimeout().toMillis());
    Undertow server =
        Undertow.builder()
            .addHttpListener(address.getPort(), address.getAddress().getHostAddress())
            .setWorkerThreads(WORKER_THREADS)
            .setBufferSize(BUFFER_BYTES)
            // Keys and names are bytes, so the gateway decodes URLs, and bounds bodies, itself.
            .setServerOption(UndertowOptions.DECODE_URL, false)
            .setServerOption(UndertowOptions.MAX_ENTITY_SIZE, -1L)
            .setServerOption(UndertowOptions.MAX_HEADER_SIZE, MAX_HEADER_BYTES)
            .setServerOption(UndertowOptions.NO_REQUEST_TIMEOUT, timeoutMillis)
            .setServerOption(UndertowOptions.REQUEST_PARSE_TIMEOUT, timeoutMillis)
            .setServerOption(UndertowOptions.SHUTDOWN_TIMEOUT, 1000)
            .setHandler(
                withTimeouts(new HttpContinueReadHandler(dispatcher), options.clientTimeout()))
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
    return new Gateway(server, dispatcher);
  }

  /** Returns where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return (InetSocketAddress) server.getListenerInfo().get(0).getAddress();
  }

  /** Turns new requests away, gives those under way 30 seconds to end, and closes the port. */
  @Override
  public void close() {
    if (!dispatcher.drain(DRAIN_TIME)) {
      LOG.warn("cutting off requests that did not end within {} s", DRAIN_TIME.toSeconds());
    }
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
