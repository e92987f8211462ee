package dev.berth.client.net;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.net.Frames.Frame;
import dev.berth.client.net.Frames.Kind;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One connection on which this node asks and a peer answers. For the event loop. */
final class Outgoing implements Link.Owner {
  /** Requests stay here, where they can be withdrawn, while the link holds this much. */
  private static final int WRITE_AHEAD_BYTES = 64 << 10;

  /** What a request is taken to cost beyond its bytes, so that empty ones are bounded too. */
  private static final int CALL_BYTES = 256;

  /** An unused connection ends after so many times {@link Limits#silence}. */
  static final int IDLE_SILENCES = 4;

  private static final String ALL_OR_NONE =
      "give --tls-cert and --tls-key to all nodes beyond loopback, or to none";

  private record Call(Bytes request, CompletableFuture<Bytes> response) {
    long bytes() {
      return (long) request.length() + CALL_BYTES;
    }
  }

  private final Local local;
  private final long node;
  private final Address address;
  private final Runnable ended;
  private final long startNanos = System.nanoTime();
  private final Queue<InetAddress> untried = new ArrayDeque<>();
  private final Map<Long, Call> waiting = new LinkedHashMap<>();
  private final Map<Long, Call> inFlight = new HashMap<>();
  private @Nullable Link link;
  private @Nullable Frames frames;
  private long heldBytes;
  private long nextId;
  private boolean closed;

  /** Whether the peer has been silent since something was sent, even if its caller gave up. */
  private boolean unanswered;

  private long askedNanos;
  private boolean pinged;

  Outgoing(Local local, long node, Address address, Runnable ended) {
    this.local = local;
    this.node = node;
    this.address = address;
    this.ended = ended;
  }

  /** Connects to the first of a host's addresses that accepts. */
  void connect(List<InetAddress> candidates) {
    untried.addAll(candidates);
    connectToNext();
  }

  void send(Bytes request, CompletableFuture<Bytes> response) {
    Call call = new Call(request, response);
    if (heldBytes + call.bytes() > local.limits().queuedBytes()) {
      response.completeExceptionally(unreachable("too many requests wait for it", null));
      return;
    }
    long id = nextId++;
    waiting.put(id, call);
    heldBytes += call.bytes();
    var unused = response.whenCompleteAsync((result, e) -> forget(id), local.loop());
    pump();
  }

  @Override
  public void drained() {
    pump();
  }

  @Override
  public void broken(Throwable why) {
    if (link != null && !link.hasConnected() && !untried.isEmpty()) {
      connectToNext();
    } else {
      close(requireNonNullElse(why.getMessage(), why.toString()), why);
    }
  }

  void tick(long now) {
    if (link == null || frames == null) {
      if (now - startNanos > local.limits().handshake().toNanos()) {
        close("it did not answer in " + local.limits().handshake().toMillis() + " ms", null);
      }
      return;
    }
    long silence = local.limits().silence().toNanos();
    long quiet = Math.min(now - link.heardNanos(), now - askedNanos);
    if (!unanswered && inFlight.isEmpty()) {
      if (waiting.isEmpty() && quiet > IDLE_SILENCES * silence) {
        close("the connection was idle", null);
      }
    } else if (quiet > silence && pinged) {
      close("it was silent for " + local.limits().silence().toMillis() + " ms", null);
    } else if (quiet > silence / 3 && !pinged) {
      // This tells a peer that is slow to answer from one that is gone.
      pinged = true;
      frames.write(Kind.PING, 0, Bytes.EMPTY);
    }
  }

  void close(String why, @Nullable Throwable cause) {
    if (closed) {
      return;
    }
    closed = true;
    if (link != null) {
      link.close();
    }
    ended.run();
    BerthException lost = lost(why, cause);
    inFlight.values().forEach(call -> call.response().completeExceptionally(lost));
    BerthException unsent = unreachable(why, cause);
    waiting.values().forEach(call -> call.response().completeExceptionally(unsent));
    inFlight.clear();
    waiting.clear();
  }

  private void connectToNext() {
    while (!closed) {
      SocketChannel socket = null;
      try {
        InetSocketAddress target = new InetSocketAddress(untried.remove(), address.port());
        refuseToMix(target.getAddress());
        socket = SocketChannel.open();
        socket.configureBlocking(false);
        socket.connect(target);
        link = new Link(local.loop(), socket, address.tls() ? TlsLayer.forCaller() : null, this);
        new Handshake(link, local.secret(), node, this).call(this::authenticated);
        return;
      } catch (IOException | RuntimeException e) {
        if (socket != null) {
          EventLoop.closeQuietly(socket);
        }
        if (untried.isEmpty()) {
          broken(e);
        }
      }
    }
  }

  /** A node with TLS lets nothing cross a network in the clear, and the other is told so too. */
  private void refuseToMix(InetAddress target) throws ProtocolException {
    if (local.tls().isPresent() && !address.tls() && !target.isLoopbackAddress()) {
      throw new ProtocolException("it has no TLS; " + ALL_OR_NONE);
    }
    if (local.tls().isEmpty() && address.tls() && local.exposed()) {
      throw new ProtocolException("it has TLS and this node has none; " + ALL_OR_NONE);
    }
  }

  private void authenticated(Frames established) {
    frames = established;
    askedNanos = System.nanoTime();
    established.read(this::receive);
    pump();
  }

  private void pump() {
    while (link != null
        && frames != null
        && !waiting.isEmpty()
        && inFlight.size() < local.limits().requests()
        && link.queuedBytes() < WRITE_AHEAD_BYTES) {
      long id = waiting.keySet().iterator().next();
      Call call = requireNonNull(waiting.remove(id));
      if (call.response().isDone()) {
        heldBytes -= call.bytes();
        continue;
      }
      inFlight.put(id, call);
      frames.write(Kind.REQUEST, id, call.request());
      if (!unanswered) {
        unanswered = true;
        askedNanos = System.nanoTime();
      }
    }
  }

  private void receive(Frame frame) throws ProtocolException {
    unanswered = false;
    pinged = false;
    requireNonNull(frames).read(this::receive);
    if (frame.kind() == Kind.PONG) {
      return;
    }
    Call call = inFlight.get(frame.id());
    if (call != null) {
      CompletableFuture<Bytes> response = call.response();
      switch (frame.kind()) {
        case RESPONSE -> response.complete(frame.body());
        case REFUSED -> response.completeExceptionally(unreachable(frame.body().toString(), null));
        case FAILED -> response.completeExceptionally(lost(frame.body().toString(), null));
        default -> throw new ProtocolException("it answered with a " + frame.kind());
      }
      forget(frame.id());
    }
  }

  private void forget(long id) {
    Call call = inFlight.containsKey(id) ? inFlight.remove(id) : waiting.remove(id);
    if (call != null) {
      heldBytes -= call.bytes();
      pump();
    }
  }

  private UnreachableException unreachable(String why, @Nullable Throwable cause) {
    return new UnreachableException("Cannot reach the node at " + address + ": " + why, cause);
  }

  private BerthException lost(String why, @Nullable Throwable cause) {
    return new BerthException(
        Errno.EIO, "No answer came from the node at " + address + ": " + why, cause);
  }
}
