package dev.berth.gateway;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.Port;
import dev.berth.gateway.monitor.Monitor;
import io.undertow.server.handlers.HttpContinueReadHandler;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves S3 and the file API for a volume, which it does not own. Thread-safe. */
public final class Gateway implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
  private static final int WORKER_THREADS = 128;
  private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

  private final Port port;
  private final Dispatcher dispatcher;
  private final Monitor monitor;

  private Gateway(Port port, Dispatcher dispatcher, Monitor monitor) {
    this.port = port;
    this.dispatcher = dispatcher;
    this.monitor = monitor;
  }

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static Gateway start(ServedVolume volume, GatewayOptions options, Monitor monitor) {
    Dispatcher dispatcher = new Dispatcher(volume, options, monitor);
    Port.Setup setup =
        new Port.Setup(options.address(), options.tls(), WORKER_THREADS, options.clientTimeout());
    return new Gateway(
        Port.open(setup, new HttpContinueReadHandler(dispatcher)), dispatcher, monitor);
  }

  /** Returns where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return port.address();
  }

  /** Turns new requests away, gives those under way 30 seconds to end, and closes the port. */
  @Override
  public void close() {
    dispatcher.stopAdmitting();
    monitor.drain();
    if (!dispatcher.awaitIdle(DRAIN_TIME)) {
      LOG.warn("cutting off requests that did not end within {} s", DRAIN_TIME.toSeconds());
    }
    port.close();
  }
}
