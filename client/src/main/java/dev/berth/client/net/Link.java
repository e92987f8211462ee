package dev.berth.client.net;

import static java.nio.channels.SelectionKey.OP_CONNECT;
import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import java.io.EOFException;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A stream of bytes in each direction, confined to the event loop. Nothing else reads or writes a
 * socket, so nothing else knows whether there is TLS on it.
 */
final class Link {
  private static final int READS_PER_TURN = 16;

  /** Whoever the link works for. */
  interface Owner {
    /** Everything that was written has gone to the socket. */
    void drained();

    /** The link has failed or the peer has left. It is closed, and makes no further call. */
    void broken(Throwable why);
  }

  /** The next step of a conversation. If it throws, the link breaks. */
  interface Step<T> {
    void accept(T value) throws IOException;
  }

  private record Expected(ByteBuffer target, Step<byte[]> next) {}

  private final EventLoop loop;
  private final SocketChannel socket;
  private final SelectionKey key;
  private final Owner owner;
  private final @Nullable TlsLayer tls;
  private final ByteBuffer input;
  private final Queue<ByteBuffer> output = new ArrayDeque<>();
  private @Nullable Expected expected;
  private long queuedBytes;
  private long heardNanos = System.nanoTime();
  private long spokeNanos = heardNanos;
  private boolean turnIsDue;
  private boolean finishing;

  /** Takes over a non-blocking socket, which may still be connecting. */
  Link(EventLoop loop, SocketChannel socket, @Nullable TlsLayer tls, Owner owner)
      throws IOException {
    this.loop = loop;
    this.socket = socket;
    this.tls = tls;
    this.owner = owner;
    this.input = ByteBuffer.allocate(tls == null ? 16 << 10 : tls.arrived().capacity()).limit(0);
    socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
    this.key = loop.register(socket, socket.isConnected() ? 0 : OP_CONNECT, this::turn);
  }

  /** Reads exactly so many bytes. While nothing is expected, TCP holds the peer back. */
  void expect(int bytes, Step<byte[]> next) {
    expected = new Expected(ByteBuffer.allocate(bytes), next);
    turnSoon();
  }

  /** Queues bytes. All that one round of the loop queues goes out together. */
  void write(byte[] bytes) {
    if (finishing) {
      return;
    }
    if (tls == null) {
      enqueue(ByteBuffer.wrap(bytes));
    } else {
      tls.send(ByteBuffer.wrap(bytes));
    }
    turnSoon();
  }

  long queuedBytes() {
    return queuedBytes + (tls == null ? 0 : tls.unsentBytes());
  }

  /** Returns what both ends see alike only if nobody sits in their TLS. Without TLS it is empty. */
  byte[] binding() throws IOException {
    return tls == null ? new byte[0] : tls.binding();
  }

  /** Returns when a byte last arrived. */
  long heardNanos() {
    return heardNanos;
  }

  /** Returns when the socket last took a byte. */
  long spokeNanos() {
    return spokeNanos;
  }

  boolean hasConnected() {
    return socket.socket().isConnected();
  }

  /**
   * Sends what is queued and waits for the peer to hang up. Closing with unread input would reset
   * the connection, and the peer could lose the last bytes.
   */
  void finish() {
    finishing = true;
    discard();
  }

  void close() {
    expected = null;
    output.clear();
    EventLoop.closeQuietly(socket);
  }

  private void discard() {
    expect(input.capacity(), ignored -> discard());
  }

  private void turnSoon() {
    if (!turnIsDue) {
      turnIsDue = true;
      loop.execute(this::turn);
    }
  }

  private void turn() {
    try {
      turnIsDue = true;
      if (socket.isOpen() && socket.finishConnect()) {
        read();
        flush();
        if (socket.isOpen()) {
          key.interestOps((expected == null ? 0 : OP_READ) | (hasOutput() ? OP_WRITE : 0));
        }
      }
      turnIsDue = false;
      if (socket.isOpen() && expected != null && input.hasRemaining()) {
        turnSoon();
      }
    } catch (IOException | RuntimeException | Error e) {
      close();
      owner.broken(e);
    }
  }

  @SuppressWarnings("ByteBufferBackingArray") // The target was allocated here.
  private void read() throws IOException {
    int reads = 0;
    boolean exhausted = false;
    for (Expected now = expected; now != null && socket.isOpen(); now = expected) {
      ByteBuffer target = now.target();
      int bytes = Math.min(input.remaining(), target.remaining());
      target.put(input.slice(input.position(), bytes));
      input.position(input.position() + bytes);
      if (!target.hasRemaining()) {
        expected = null;
        now.next().accept(target.array());
      } else if (exhausted || reads++ == READS_PER_TURN) {
        return;
      } else {
        exhausted = !fill();
      }
    }
  }

  /** Reads from the socket once, and tells whether it may have more. */
  private boolean fill() throws IOException {
    input.clear();
    ByteBuffer target = tls == null ? input : tls.arrived();
    int room = target.remaining();
    int bytes = socket.read(target);
    if (tls != null) {
      tls.decrypt(input, this::enqueue);
    }
    input.flip();
    if (bytes < 0) {
      throw new EOFException("it closed the connection");
    } else if (bytes > 0) {
      heardNanos = System.nanoTime();
    }
    return bytes > 0 && bytes == room;
  }

  /** Tells whether anything is ready for the socket, and first makes more so if it can. */
  private boolean hasOutput() throws IOException {
    if (tls != null && output.isEmpty() && socket.isOpen()) {
      tls.encrypt(this::enqueue);
    }
    return !output.isEmpty();
  }

  private void enqueue(ByteBuffer bytes) {
    output.add(bytes);
    queuedBytes += bytes.remaining();
  }

  private void flush() throws IOException {
    while (hasOutput()) {
      ByteBuffer staged = stage();
      consume(socket.write(staged));
      if (staged.hasRemaining()) {
        return;
      }
      if (queuedBytes() == 0 && !finishing) {
        owner.drained();
        break;
      }
    }
    if (finishing && socket.isOpen()) {
      socket.shutdownOutput();
    }
  }

  /** Given a heap buffer, the JDK would copy all that is left of a large frame at every write. */
  private ByteBuffer stage() {
    ByteBuffer staged = loop.staging();
    for (ByteBuffer next : output) {
      staged.put(next.slice(next.position(), Math.min(next.remaining(), staged.remaining())));
      if (!staged.hasRemaining()) {
        break;
      }
    }
    return staged.flip();
  }

  private void consume(int written) {
    queuedBytes -= written;
    for (int left = written; left > 0; ) {
      ByteBuffer first = output.element();
      int bytes = Math.min(left, first.remaining());
      left -= bytes;
      if (!first.position(first.position() + bytes).hasRemaining()) {
        output.remove();
      }
    }
    if (written > 0) {
      spokeNanos = System.nanoTime();
    }
  }
}
