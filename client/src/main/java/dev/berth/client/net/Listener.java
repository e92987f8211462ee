package dev.berth.client.net;

import static java.nio.channels.SelectionKey.OP_ACCEPT;
import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The listening socket and the connections that came through it. For the event loop. */
final class Listener {
  private static final int ACCEPTS_PER_TURN = 64;

  private final Local local;
  private final ServerSocketChannel socket;
  private final Set<Incoming> strangers = new LinkedHashSet<>();
  private final Set<Incoming> peers = new HashSet<>();
  private @Nullable Function<Bytes, CompletableFuture<Bytes>> handler;
  private @Nullable SelectionKey key;
  private @Nullable Runnable finished;

  Listener(Local local, ServerSocketChannel socket) {
    this.local = local;
    this.socket = socket;
  }

  /** Starts to accept. Until then, callers wait in the socket's backlog. */
  void serve(Function<Bytes, CompletableFuture<Bytes>> handler) {
    this.handler = handler;
    try {
      if (socket.isOpen()) {
        key = local.loop().register(socket, OP_ACCEPT, this::accept);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  CompletableFuture<Bytes> handle(Bytes request) {
    try {
      return requireNonNull(handler).apply(request);
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  void authenticated(Incoming connection) {
    strangers.remove(connection);
    peers.add(connection);
  }

  void ended(Incoming connection) {
    strangers.remove(connection);
    peers.remove(connection);
    if (finished != null && peers.isEmpty()) {
      finished.run();
    }
  }

  void tick(long now) {
    List.copyOf(strangers).forEach(connection -> connection.tick(now));
    List.copyOf(peers).forEach(connection -> connection.tick(now));
    if (key != null && key.isValid()) {
      key.interestOps(OP_ACCEPT);
    }
  }

  /** Stops listening, sends the responses that are ready, and reports when all peers have left. */
  void finish(Runnable done) {
    EventLoop.closeQuietly(socket);
    List.copyOf(strangers).forEach(Incoming::close);
    peers.forEach(Incoming::finish);
    finished = done;
    if (peers.isEmpty()) {
      done.run();
    }
  }

  /** Drops the peers that {@link #finish} still waits for. */
  void abort() {
    List.copyOf(peers).forEach(Incoming::close);
  }

  private void accept() {
    try {
      for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        SocketChannel accepted = socket.accept();
        if (accepted == null) {
          return;
        }
        admit(accepted);
      }
    } catch (IOException e) {
      // Most likely no descriptors are left. Wait for the next tick rather than spin.
      requireNonNull(key).interestOps(0);
    }
  }

  private void admit(SocketChannel accepted) {
    // The oldest goes, so that connections that say nothing cannot keep a real peer out.
    if (strangers.size() >= local.limits().strangers()) {
      strangers.iterator().next().close();
    }
    try {
      accepted.configureBlocking(false);
      strangers.add(new Incoming(local, this, accepted));
    } catch (IOException e) {
      EventLoop.closeQuietly(accepted);
    }
  }
}
