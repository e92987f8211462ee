package dev.berth.bridge.nfs.rpc;

import static java.util.Comparator.comparingLong;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves some programs on one TCP port, in bounded memory. Thread-safe. */
public final class RpcServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RpcServer.class);

  /** Workers mostly wait for the store, and those that wait together share a commit. */
  private static final int WORKERS = 128;

  private static final Duration DRAIN_TIME = Duration.ofSeconds(30);
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);

  private final ServerSocket listener;
  private final Limits limits;
  private final Dispatcher dispatcher;
  private final Budget budget = new Budget();
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final Thread acceptor = threads("rpc-accept").newThread(this::acceptAll);
  private final ExecutorService sockets = Executors.newCachedThreadPool(threads("rpc-socket"));
  private final ScheduledExecutorService watchdog =
      Executors.newSingleThreadScheduledExecutor(threads("rpc-watchdog"));
  private final ThreadPoolExecutor workers =
      new ThreadPoolExecutor(
          WORKERS, WORKERS, 60, SECONDS, new LinkedBlockingQueue<>(), threads("rpc-worker"));

  private RpcServer(ServerSocket listener, List<Program> programs, Limits limits) {
    this.listener = listener;
    this.limits = limits;
    this.dispatcher = new Dispatcher(programs, workers);
    workers.allowCoreThreadTimeOut(true);
  }

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static RpcServer start(InetSocketAddress address, List<Program> programs, Limits limits) {
    RpcServer server = new RpcServer(listen(address, limits.connections()), programs, limits);
    long periodMillis = Math.max(1, limits.patience().toMillis() / 4);
    ScheduledFuture<?> unused =
        server.watchdog.scheduleWithFixedDelay(
            () -> server.connections.forEach(Connection::abortIfStalled),
            periodMillis,
            periodMillis,
            MILLISECONDS);
    server.acceptor.start();
    return server;
  }

  /** Returns where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return (InetSocketAddress) listener.getLocalSocketAddress();
  }

  /** Closes the port, and gives the calls under way 30 seconds to be answered. */
  @Override
  public void close() {
    try {
      listener.close();
      acceptor.join();
      connections.forEach(Connection::finish);
      sockets.shutdown();
      if (!sockets.awaitTermination(DRAIN_TIME.toSeconds(), SECONDS)) {
        LOG.warn("cutting off RPC calls that did not end within {} s", DRAIN_TIME.toSeconds());
      }
    } catch (IOException e) {
      LOG.warn("cannot close port {}", listener.getLocalPort(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      connections.forEach(Connection::abort);
      watchdog.shutdown();
      workers.shutdown();
    }
  }

  private static ServerSocket listen(InetSocketAddress address, int backlog) {
    try {
      return new ServerSocket(address.getPort(), backlog, address.getAddress());
    } catch (IOException e) {
      String where = address.getHostString() + ":" + address.getPort();
      throw new BerthException(Errno.EBUSY, "cannot listen on " + where + ": " + e.getMessage(), e);
    }
  }

  private void acceptAll() {
    while (!listener.isClosed()) {
      try {
        serve(listener.accept());
      } catch (IOException e) {
        if (!listener.isClosed()) {
          LOG.warn("cannot accept a connection on port {}", listener.getLocalPort(), e);
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        }
      }
    }
  }

  private void serve(Socket socket) {
    if (connections.size() >= limits.connections()) {
      dropQuietest();
    }
    Connection connection = new Connection(socket, limits, budget);
    connections.add(connection);
    sockets.execute(() -> connection.readCalls(dispatcher));
    sockets.execute(
        () -> {
          connection.sendReplies();
          connections.remove(connection);
        });
  }

  /** A client connects again when it next needs to, so an idle one loses nothing. */
  private void dropQuietest() {
    long now = System.nanoTime();
    connections.stream()
        .max(comparingLong(connection -> connection.quietNanos(now)))
        .filter(connections::remove)
        .ifPresent(Connection::abort);
  }

  private static ThreadFactory threads(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }
}
