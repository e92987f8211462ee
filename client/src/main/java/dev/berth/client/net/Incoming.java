package dev.berth.client.net;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.client.net.Frames.Frame;
import dev.berth.client.net.Frames.Kind;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One connection on which a peer asks and this node answers. For the event loop. */
final class Incoming implements Link.Owner {
  /** No more requests are read while this much waits for the peer to take it. */
  private static final int PAUSE_BYTES = 1 << 20;

  /**
   * A caller that gives up on a request sends the next while the handler still has the first, so
   * this end allows a multiple of the caller's limits.
   */
  private static final int SLACK = 2;

  private final Limits limits;
  private final EventLoop loop;
  private final Listener listener;
  private final Link link;
  private final long startNanos = System.nanoTime();
  private @Nullable Frames frames;
  private int working;
  private long workingBytes;
  private boolean paused;
  private boolean closed;

  Incoming(Local local, Listener listener, SocketChannel socket) throws IOException {
    this.limits = local.limits();
    this.loop = local.loop();
    this.listener = listener;
    TlsLayer tls = local.tls().isPresent() ? TlsLayer.forListener(local.tls().get()) : null;
    this.link = new Link(loop, socket, tls, this);
    new Handshake(link, local.secret(), local.node(), this).answer(this::authenticated);
  }

  @Override
  public void drained() {
    if (paused) {
      readOn();
    }
  }

  @Override
  public void broken(Throwable why) {
    close();
  }

  void tick(long now) {
    long silence = limits.silence().toNanos();
    long quiet = Math.min(now - link.heardNanos(), now - link.spokeNanos());
    // The caller ends an idle connection first, so that no request meets one that is closing.
    long patience = link.queuedBytes() > 0 ? silence : 2 * Outgoing.IDLE_SILENCES * silence;
    if (frames == null ? now - startNanos > limits.handshake().toNanos() : quiet > patience) {
      close();
    }
  }

  /** Sends the responses that are ready, and then lets the peer hang up. */
  void finish() {
    link.finish();
  }

  void close() {
    closed = true;
    link.close();
    listener.ended(this);
  }

  private void authenticated(Frames established) {
    frames = established;
    listener.authenticated(this);
    readOn();
  }

  private void readOn() {
    paused = link.queuedBytes() > PAUSE_BYTES;
    if (!paused) {
      requireNonNull(frames).read(this::receive);
    }
  }

  private void receive(Frame frame) throws ProtocolException {
    switch (frame.kind()) {
      case PING -> reply(Kind.PONG, frame.id(), Bytes.EMPTY);
      case REQUEST -> handle(frame.id(), frame.body());
      default -> throw new ProtocolException("it asked with a " + frame.kind());
    }
    readOn();
  }

  private void handle(long id, Bytes request) {
    int bytes = request.length();
    if (working >= SLACK * limits.requests()
        || workingBytes + bytes > SLACK * limits.queuedBytes()) {
      reply(Kind.REFUSED, id, Bytes.utf8("it is busy with earlier requests"));
      return;
    }
    working++;
    workingBytes += bytes;
    CompletableFuture<Bytes> response = listener.handle(request);
    // A response that is ready is queued at once, so that it counts before the next is asked for.
    var unused =
        response.whenCompleteAsync(
            (body, failure) -> {
              working--;
              workingBytes -= bytes;
              respond(id, body, failure);
            },
            response.isDone() ? Runnable::run : loop);
  }

  private void respond(long id, @Nullable Bytes body, @Nullable Throwable failure) {
    if (body == null) {
      reply(Kind.FAILED, id, Bytes.utf8("it failed with " + failure));
    } else if (body.length() > Network.MAX_MESSAGE_BYTES) {
      reply(Kind.FAILED, id, Bytes.utf8("its response is over the size limit"));
    } else {
      reply(Kind.RESPONSE, id, body);
    }
  }

  private void reply(Kind kind, long id, Bytes body) {
    if (link.queuedBytes() + body.length() > SLACK * limits.queuedBytes()) {
      close();
    } else if (!closed) {
      requireNonNull(frames).write(kind, id, body);
    }
  }
}
