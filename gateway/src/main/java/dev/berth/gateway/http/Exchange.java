package dev.berth.gateway.http;

import io.undertow.server.HttpServerExchange;
import io.undertow.util.HeaderValues;
import io.undertow.util.HttpString;
import io.undertow.util.SameThreadExecutor;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.IntConsumer;
import org.xnio.IoUtils;

/** One request and its reply on an Undertow connection, with blocking I/O. Not thread-safe. */
public final class Exchange {
  /** Hears of the bytes of bodies as they move. */
  public record Meter(IntConsumer received, IntConsumer sent) {}

  /**
   * What has become of an exchange.
   *
   * @param status 0 if no reply was begun
   */
  public record Result(int status, long receivedBytes, long sentBytes, long nanos) {}

  private static final int BUFFER_BYTES = 64 << 10;
  private static final long MAX_DISCARDED_BYTES = 64 << 20;

  /**
   * On every reply. The sandbox gives stored HTML or SVG an origin of its own and no scripts, so it
   * cannot use credentials that the browser holds for this server.
   */
  private static final Map<String, String> DEFAULT_HEADERS =
      Map.of(
          "Server", "Berth",
          "Content-Security-Policy", "sandbox",
          "X-Content-Type-Options", "nosniff");

  private static final Memo<String, HttpString> NAMES = new Memo<>(HttpString::new);

  private final HttpServerExchange undertow;
  private final Pace pace;
  private final Request request;
  private final long startNanos = System.nanoTime();
  private Meter meter = new Meter(bytes -> {}, bytes -> {});
  private long receivedBytes;
  private long sentBytes;
  private int status;

  public Exchange(HttpServerExchange undertow, Duration clientTimeout) {
    this.undertow = undertow;
    this.pace = new Pace(clientTimeout);
    Map<String, String> headers = new HashMap<>();
    for (HeaderValues values : undertow.getRequestHeaders()) {
      headers.put(
          values.getHeaderName().toString().toLowerCase(Locale.ROOT),
          values.size() == 1 ? values.getFirst() : String.join(",", values));
    }
    String uri = undertow.getRequestURI();
    String path =
        undertow.isHostIncludedInRequestURI() ? uri.replaceFirst(".*?//[^/]*/?", "/") : uri;
    String target = path + "?" + undertow.getQueryString();
    this.request =
        new Request(undertow.getRequestMethod().toString(), target, headers, new Body())
            .from(
                undertow.getSourceAddress().getAddress(),
                undertow.getConnection().getSslSession() != null);
  }

  public Request request() {
    return request;
  }

  public void setMeter(Meter meter) {
    this.meter = meter;
  }

  public Result result() {
    return new Result(status, receivedBytes, sentBytes, System.nanoTime() - startNanos);
  }

  /** Sets headers that the reply will have, whichever it is. */
  public void setHeaders(Map<String, String> headers) {
    headers.forEach(this::setHeader);
  }

  /** Tells whether it is too late for another reply. */
  public boolean hasReplied() {
    return undertow.isResponseStarted();
  }

  /**
   * Sends a reply. The start of its body is read first, so if that fails an error can still be sent
   * in its place.
   *
   * @throws IOException if the client has gone or is too slow
   */
  public void send(Reply reply) throws IOException {
    if (reply.writer().isPresent()) {
      sendStream(reply);
    } else {
      sendKnownLength(reply);
    }
    discardRequestBody();
  }

  private void sendStream(Reply reply) throws IOException {
    Chunks chunks = new Chunks(reply);
    if (!request.method().equals("HEAD")) {
      reply.writer().orElseThrow().accept(chunks);
    }
    chunks.begin();
    undertow.getOutputStream().close();
  }

  private void sendKnownLength(Reply reply) throws IOException {
    long left = request.method().equals("HEAD") ? 0 : reply.length();
    byte[] buffer = new byte[(int) Math.min(left, BUFFER_BYTES)];
    try (InputStream body = left == 0 ? InputStream.nullInputStream() : reply.open()) {
      int filled = fill(buffer, body, left);
      setHead(reply);
      OutputStream out = undertow.getOutputStream();
      while (filled > 0) {
        write(out, buffer, 0, filled);
        left -= filled;
        filled = fill(buffer, body, left);
      }
      out.close();
    }
  }

  private void write(OutputStream out, byte[] bytes, int offset, int length) throws IOException {
    long start = System.nanoTime();
    out.write(bytes, offset, length);
    countSent(length);
    pace.moved(length, System.nanoTime() - start);
  }

  private void countSent(int bytes) {
    sentBytes += bytes;
    meter.sent().accept(bytes);
  }

  /**
   * Sends a short reply when it is ready, without blocking, and then closes the connection.
   *
   * @param ended runs once the reply is on its way, or has been given up
   */
  public void sendAndClose(CompletableFuture<Reply> reply, Runnable ended) {
    Runnable send =
        () -> {
          try {
            sendAndClose(reply.join());
          } catch (IOException | CompletionException e) {
            abort();
          } finally {
            ended.run();
          }
        };
    undertow.dispatch(
        SameThreadExecutor.INSTANCE,
        () -> {
          var unused = reply.whenComplete((ready, failure) -> undertow.getIoThread().execute(send));
        });
  }

  private void sendAndClose(Reply reply) throws IOException {
    setHead(reply);
    undertow.setPersistent(false);
    byte[] body = reply.open().readAllBytes();
    countSent(request.method().equals("HEAD") ? 0 : body.length);
    undertow.getResponseSender().send(ByteBuffer.wrap(body));
  }

  /** Breaks the connection, so that the client cannot take part of a body for all of it. */
  public void abort() {
    IoUtils.safeClose(undertow.getConnection());
  }

  private void setHead(Reply reply) {
    status = reply.statusCode();
    undertow.setStatusCode(status);
    if (reply.writer().isEmpty()) {
      undertow.setResponseContentLength(reply.length());
    }
    DEFAULT_HEADERS.forEach(this::setHeader);
    setHeader("x-amz-request-id", request.id());
    reply.allHeaders().forEach(this::setHeader);
  }

  private void setHeader(String name, String value) {
    undertow.getResponseHeaders().put(NAMES.of(name), value);
  }

  private static int fill(byte[] buffer, InputStream body, long left) throws IOException {
    int wanted = (int) Math.min(left, buffer.length);
    if (body.readNBytes(buffer, 0, wanted) < wanted) {
      throw new IllegalStateException("a body is shorter than its stated length");
    }
    return wanted;
  }

  /** Many clients read no reply until they have sent their body, even one that is refused. */
  private void discardRequestBody() throws IOException {
    if (!undertow.isRequestComplete()
        && request.body().skip(MAX_DISCARDED_BYTES) == MAX_DISCARDED_BYTES) {
      abort();
    }
  }

  /** A body of unknown length. Its head goes out with its first bytes. */
  private final class Chunks extends OutputStream {
    private final Reply reply;

    Chunks(Reply reply) {
      this.reply = reply;
    }

    void begin() throws IOException {
      if (!hasReplied()) {
        setHead(reply);
        undertow.getOutputStream().flush();
      }
    }

    @Override
    public void write(int one) throws IOException {
      write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      begin();
      Exchange.this.write(undertow.getOutputStream(), bytes, offset, length);
    }
  }

  private final class Body extends BlockInputStream {
    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      long start = System.nanoTime();
      int count = undertow.getInputStream().read(bytes, offset, length);
      int moved = Math.max(count, 0);
      receivedBytes += moved;
      meter.received().accept(moved);
      pace.moved(moved, System.nanoTime() - start);
      return count;
    }
  }
}
