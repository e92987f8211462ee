package dev.berth.gateway;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.gateway.admin.VolumeApi;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.console.Console;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Exchange;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.s3.S3Api;
import io.undertow.server.HttpHandler;
import io.undertow.server.HttpServerExchange;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of every request: admit, authenticate, handle on a view of its own, sync, reply. So no
 * reply reveals what a crash could undo. One that is streamed as it is made syncs before each
 * piece.
 */
final class Dispatcher implements HttpHandler {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** How many requests may be running or waiting for a thread. */
  static final int MAX_REQUESTS = 1024;

  private static final Set<String> READING = Set.of("GET", "HEAD", "OPTIONS");

  private final Volume volume;
  private final Duration clientTimeout;
  private final S3Api s3;
  private final FileApi fileApi;
  private final VolumeApi volumeApi;
  private final Console console;

  /** What anyone may get, by path. */
  private final Map<String, String> publicDocuments =
      Map.of("/_health", "{\"status\":\"ok\"}\n", "/_openapi.json", FileApi.description());

  private final Semaphore places = new Semaphore(MAX_REQUESTS);
  private volatile boolean draining;

  Dispatcher(Volume volume, GatewayOptions options) {
    KeyRing keys = new KeyRing(volume);
    Authenticator authenticator = new Authenticator(options.rootKey(), keys::find, options.clock());
    this.volume = volume;
    this.clientTimeout = options.clientTimeout();
    this.s3 = new S3Api(authenticator, keys, options.domains(), options.clock());
    this.fileApi = new FileApi(authenticator, options.tarCodec(), options.clock());
    this.volumeApi = new VolumeApi(volume, options.snapshots(), fileApi);
    this.console = new Console(fileApi);
  }

  /** Runs on an I/O thread, so it must not block. */
  @Override
  public void handleRequest(HttpServerExchange undertow) throws IOException {
    Exchange exchange = new Exchange(undertow, clientTimeout);
    Request request = exchange.request();
    boolean ownRoute = request.rawPath().startsWith("/_") && !s3.isVirtualHosted(request);
    Optional<String> document = ownRoute ? publicDocument(request) : Optional.empty();
    Api api = document.isPresent() ? fileApi : ownRoute ? apiOf(request) : s3;
    if (!draining && document.isPresent()) {
      exchange.sendAndClose(Reply.ok().body("application/json", document.get()));
    } else if (draining || !places.tryAcquire()) {
      String why = draining ? "The server is shutting down." : "The server has too many requests.";
      exchange.sendAndClose(api.failure(request, ErrorCode.SLOW_DOWN.because(why)));
    } else {
      undertow.startBlocking();
      undertow.dispatch(onWorker -> serve(exchange, api));
    }
  }

  /** Admits no more requests, and tells whether those admitted ended in time. */
  boolean drain(Duration patience) {
    draining = true;
    try {
      boolean drained = places.tryAcquire(MAX_REQUESTS, patience.toMillis(), TimeUnit.MILLISECONDS);
      places.release(drained ? MAX_REQUESTS : 0);
      return drained;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /** What no other API claims is S3's. */
  private Api apiOf(Request request) {
    if (FileApi.serves(request)) {
      return fileApi;
    }
    if (VolumeApi.serves(request)) {
      return volumeApi;
    }
    return Console.serves(request) ? console : s3;
  }

  private void serve(Exchange exchange, Api api) {
    Request request = exchange.request();
    try {
      try {
        exchange.send(answer(exchange, api));
      } catch (RuntimeException e) {
        fail(exchange, api, e);
      }
    } catch (IOException e) {
      LOG.info("{} (request {}): lost the client: {}", request, request.id(), e.toString());
      exchange.abort();
    } finally {
      places.release();
    }
  }

  private Reply answer(Exchange exchange, Api api) {
    Request request = exchange.request();
    try (Views views = new Views(volume)) {
      try {
        exchange.setHeaders(api.commonHeaders(request, views));
        Call call = new Call(request, api.authenticate(request), views);
        // Before its body is read, which would be stored for nothing.
        if (volume.isReadOnly() && !READING.contains(request.method())) {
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
      exchange.abort();
    } else {
      exchange.send(api.failure(request, error));
    }
  }

  private Optional<String> publicDocument(Request request) {
    return Optional.ofNullable(publicDocuments.get(request.rawPath()))
        .filter(any -> Set.of("GET", "HEAD").contains(request.method()));
  }
}
