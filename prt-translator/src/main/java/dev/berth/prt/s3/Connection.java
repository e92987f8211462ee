package dev.berth.prt.s3;

import dev.berth.prt.runtime.Scheduler;
import java.io.IOException;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.io.entity.EntityTemplate;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.apache.hc.core5.io.Closer;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP connection, for one thread at a time. It limits silence in both directions, where Java's
 * sockets do so only for reads. A limit on a whole request would fail packs on a slow link.
 */
final class Connection {
  private static final int CONNECT_MILLIS = 5000;
  private static final int BUFFER_BYTES = 32 << 10;

  /** An upload has stalled if the socket takes less than this within the limit. */
  private static final int STEP_BYTES = 2 * BUFFER_BYTES;

  /** A socket takes this much of a body without waiting for the other end. */
  private static final int UNWATCHED_BYTES = 8 << 10;

  private static final Http1Config LIMITS =
      Http1Config.custom()
          .setBufferSize(BUFFER_BYTES)
          .setChunkSizeHint(BUFFER_BYTES)
          .setMaxLineLength(16 << 10)
          .setMaxHeaderCount(200)
          .build();

  private final Server server;
  private final Duration stallLimit;
  private final Scheduler scheduler;
  private final Socket socket;
  private DefaultBHttpClientConnection http = new DefaultBHttpClientConnection(LIMITS);
  private volatile boolean stalled;

  // Guarded by this, while an upload is watched.
  private Scheduler.@Nullable Timer watch;
  private long progressNanos;

  private Connection(Server server, Duration stallLimit, Scheduler scheduler, Socket socket) {
    this.server = server;
    this.stallLimit = stallLimit;
    this.scheduler = scheduler;
    this.socket = socket;
  }

  static Connection open(Server server, Duration stallLimit, Scheduler scheduler)
      throws IOException {
    Socket socket =
        dial(
            server.proxy().map(Server.Proxy::host).orElse(server.base().getHost()),
            server.proxy().map(Server.Proxy::port).orElse(server.port()));
    Connection connection = new Connection(server, stallLimit, scheduler, socket);
    try {
      connection.start();
      return connection;
    } catch (IOException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  /** Tries each of a host's addresses. */
  private static Socket dial(String host, int port) throws IOException {
    Iterator<InetAddress> addresses = List.of(InetAddress.getAllByName(host)).iterator();
    while (true) {
      Socket socket = new Socket();
      try {
        socket.connect(new InetSocketAddress(addresses.next(), port), CONNECT_MILLIS);
        return socket;
      } catch (IOException e) {
        socket.close();
        if (!addresses.hasNext()) {
          throw e;
        }
      }
    }
  }

  private void start() throws IOException {
    socket.setTcpNoDelay(true);
    socket.setSoTimeout((int) stallLimit.toMillis());
    http.bind(socket);
    if (server.isSecure()) {
      if (server.proxy().isPresent()) {
        tunnel();
      }
      http = new DefaultBHttpClientConnection(LIMITS);
      http.bind(secured(), socket);
    }
  }

  private void tunnel() throws IOException {
    String target = server.base().getHost() + ":" + server.port();
    ClassicHttpRequest connect = toProxy("CONNECT", target);
    connect.addHeader("host", target);
    int status = exchange(connect).getCode();
    if (status != 200) {
      throw new ConnectException(
          "the proxy " + server.proxy().orElseThrow() + " answers HTTP " + status);
    }
  }

  private SSLSocket secured() throws IOException {
    SSLSocketFactory factory = (SSLSocketFactory) SSLSocketFactory.getDefault();
    SSLSocket tls =
        (SSLSocket) factory.createSocket(socket, server.base().getHost(), server.port(), true);
    SSLParameters parameters = tls.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    tls.setSSLParameters(parameters);
    tls.startHandshake();
    return tls;
  }

  /** Sends a request with these headers, and returns a reply whose body has yet to be read. */
  ClassicHttpResponse send(S3Request request, String target, Map<String, String> headers)
      throws IOException {
    ClassicHttpRequest message =
        server.proxy().isPresent() && !server.isSecure()
            ? toProxy(request.method(), "http://" + server.authority() + target)
            : new BasicClassicHttpRequest(request.method(), null, null, target);
    headers.forEach(message::addHeader);
    message.addHeader("user-agent", "Berth");
    long length = request.bodyBytes();
    if (length > 0 || request.method().equals("PUT")) {
      message.addHeader("content-length", Long.toString(length));
      message.setEntity(new EntityTemplate(length, null, null, out -> write(request, out)));
    }
    ClassicHttpResponse reply = exchange(message);
    if (reply.getCode() != 204 && reply.getCode() != 304) {
      try {
        http.receiveResponseEntity(reply);
      } catch (HttpException e) {
        throw new IOException(e.getMessage(), e);
      }
    }
    return reply;
  }

  private ClassicHttpRequest toProxy(String method, String target) {
    ClassicHttpRequest message = new BasicClassicHttpRequest(method, null, null, target);
    server
        .proxy()
        .flatMap(Server.Proxy::authorization)
        .ifPresent(value -> message.addHeader("proxy-authorization", value));
    return message;
  }

  private ClassicHttpResponse exchange(ClassicHttpRequest message) throws IOException {
    try {
      http.sendRequestHeader(message);
      if (message.getEntity() != null) {
        http.sendRequestEntity(message);
      }
      http.flush();
      ClassicHttpResponse reply;
      do {
        reply = http.receiveResponseHeader();
      } while (reply.getCode() < 200);
      return reply;
    } catch (HttpException | IOException e) {
      if (stalled) {
        throw new SocketTimeoutException("the upload stalled");
      }
      throw e instanceof IOException io ? io : new IOException(e.getMessage(), e);
    }
  }

  private void write(S3Request request, OutputStream out) throws IOException {
    boolean watched = request.bodyBytes() > UNWATCHED_BYTES;
    try {
      for (byte[] part : request.body()) {
        for (int from = 0; from < part.length; from += STEP_BYTES) {
          if (watched) {
            noteProgress();
          }
          out.write(part, from, Math.min(STEP_BYTES, part.length - from));
        }
      }
      out.flush();
    } finally {
      stopWatching();
    }
  }

  private synchronized void noteProgress() {
    progressNanos = scheduler.nanoTime();
    if (watch == null) {
      watch = scheduler.schedule(stallLimit, this::checkProgress);
    }
  }

  private synchronized void checkProgress() {
    long leftNanos = progressNanos + stallLimit.toNanos() - scheduler.nanoTime();
    if (watch != null && leftNanos > 0) {
      watch = scheduler.schedule(Duration.ofNanos(leftNanos), this::checkProgress);
    } else if (watch != null) {
      stalled = true;
      close();
    }
  }

  private synchronized void stopWatching() {
    if (watch != null) {
      watch.cancel();
      watch = null;
    }
  }

  /** Returns whether the other end has closed it. That takes a millisecond. */
  boolean isStale() {
    try {
      return http.isStale();
    } catch (IOException e) {
      return true;
    }
  }

  /** It may be called on any thread, and never waits. */
  void close() {
    Closer.closeQuietly(socket);
  }
}
