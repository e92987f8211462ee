package dev.berth.prt.s3;

import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.SystemScheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.Deque;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;

/**
 * Sends requests to one server, each once. Thread-safe: every caller has a connection to itself.
 */
public final class S3Http implements AutoCloseable {
  /** Below the time after which S3 and common proxies drop an idle connection. */
  private static final long MAX_IDLE_NANOS = Duration.ofSeconds(15).toNanos();

  private static final long TRUSTED_IDLE_NANOS = Duration.ofSeconds(2).toNanos();

  private record Idle(Connection connection, long sinceNanos) {}

  private final Server server;
  private final Signer signer;
  private final Duration stallLimit;
  private final Scheduler scheduler = new SystemScheduler();
  private final Set<Connection> open = ConcurrentHashMap.newKeySet();
  private final Deque<Idle> newestFirst = new ConcurrentLinkedDeque<>();
  private volatile boolean answered;
  private volatile boolean closed;

  /** A request fails if it makes no progress for as long as {@code stallLimit}. */
  public S3Http(Server server, Signer signer, Duration stallLimit) {
    this.server = server;
    this.signer = signer;
    this.stallLimit = stallLimit;
  }

  /** Returns whether any request has ever had a reply, which shows that the address is right. */
  public boolean hasAnswered() {
    return answered;
  }

  /** Waits for the reply, whatever its status. The caller closes it. */
  public S3Reply send(S3Request request) throws IOException {
    String path = server.path() + request.escapedPath();
    path = path.isEmpty() ? "/" : path;
    Map<String, String> headers = signer.sign(request, server.authority(), path, scheduler.now());
    String target = request.query().isEmpty() ? path : path + "?" + request.escapedQuery();
    Connection connection = take();
    try {
      S3Reply reply =
          new S3Reply(
              connection.send(request, target, headers), reusable -> put(connection, reusable));
      answered = true;
      return reply;
    } catch (IOException | RuntimeException e) {
      discard(connection);
      // Whatever broke this one has probably broken the others.
      discardIdle(0);
      throw e;
    }
  }

  private Connection take() throws IOException {
    discardIdle(MAX_IDLE_NANOS);
    for (Idle idle = newestFirst.poll(); idle != null; idle = newestFirst.poll()) {
      if (idleNanos(idle) < TRUSTED_IDLE_NANOS || !idle.connection().isStale()) {
        return idle.connection();
      }
      discard(idle.connection());
    }
    Connection connection = Connection.open(server, stallLimit, scheduler);
    open.add(connection);
    if (closed) {
      discard(connection);
    }
    return connection;
  }

  private void put(Connection connection, boolean reusable) {
    if (reusable) {
      newestFirst.addFirst(new Idle(connection, scheduler.nanoTime()));
    } else {
      discard(connection);
    }
  }

  private void discardIdle(long forNanos) {
    for (Idle oldest = newestFirst.peekLast();
        oldest != null && idleNanos(oldest) >= forNanos;
        oldest = newestFirst.peekLast()) {
      if (newestFirst.removeLastOccurrence(oldest)) {
        discard(oldest.connection());
      }
    }
  }

  private long idleNanos(Idle idle) {
    return scheduler.nanoTime() - idle.sinceNanos();
  }

  private void discard(Connection connection) {
    open.remove(connection);
    connection.close();
  }

  /** Breaks the requests under way too. */
  @Override
  public void close() {
    closed = true;
    open.forEach(this::discard);
  }
}
