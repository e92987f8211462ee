package dev.berth.client.net;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.berth.BerthException;
import dev.berth.Bytes;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** The connections that this node has made, one to each peer. For the event loop. */
final class Dialer {
  private static final int LOOKUP_THREADS = 2;
  private static final int MAX_WAITING_LOOKUPS = 4096;
  private static final String CLOSED = "this node is closing";

  private record Peer(long node, String address) {}

  private final Local local;
  private final Map<Peer, Outgoing> connections = new HashMap<>();
  private @Nullable ThreadPoolExecutor lookups;
  private boolean closed;

  Dialer(Local local) {
    this.local = local;
  }

  static UnreachableException closed(String address) {
    return new UnreachableException(
        "Cannot reach the node at " + Bytes.utf8(address) + ": " + CLOSED, null);
  }

  void send(long node, String address, Bytes request, CompletableFuture<Bytes> response) {
    Peer peer = new Peer(node, address);
    Outgoing known = connections.get(peer);
    if (known != null) {
      known.send(request, response);
    } else if (closed) {
      response.completeExceptionally(closed(address));
    } else {
      try {
        Address parsed = Address.parse(address);
        Outgoing fresh = new Outgoing(local, node, parsed, () -> connections.remove(peer));
        connections.put(peer, fresh);
        fresh.send(request, response);
        connect(fresh, parsed);
      } catch (BerthException e) {
        response.completeExceptionally(
            new UnreachableException("Cannot reach a node: " + e.getMessage(), e));
      }
    }
  }

  void tick(long now) {
    List.copyOf(connections.values()).forEach(connection -> connection.tick(now));
  }

  void close() {
    closed = true;
    List.copyOf(connections.values()).forEach(connection -> connection.close(CLOSED, null));
    if (lookups != null) {
      lookups.shutdownNow();
    }
  }

  private void connect(Outgoing connection, Address address) {
    try {
      if (address.isLiteral()) {
        lookUp(connection, address);
      } else {
        lookups().execute(() -> lookUp(connection, address));
      }
    } catch (RejectedExecutionException e) {
      connection.close("too many names wait to be looked up", e);
    }
  }

  private void lookUp(Outgoing connection, Address address) {
    try {
      List<InetAddress> found = address.lookUp();
      local.loop().execute(() -> connection.connect(found));
    } catch (UnknownHostException e) {
      local.loop().execute(() -> connection.close("its name is unknown", e));
    }
  }

  private ThreadPoolExecutor lookups() {
    if (lookups == null) {
      lookups =
          new ThreadPoolExecutor(
              LOOKUP_THREADS,
              LOOKUP_THREADS,
              10,
              SECONDS,
              new LinkedBlockingQueue<>(MAX_WAITING_LOOKUPS),
              task -> {
                Thread thread = new Thread(task, "berth-net-lookup");
                thread.setDaemon(true);
                return thread;
              });
      lookups.allowCoreThreadTimeOut(true);
    }
    return lookups;
  }
}
