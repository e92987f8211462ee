package dev.berth.bridge.nfs.rpc;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client's socket. One thread reads calls and starts them, and another sends replies in the
 * order in which they are ready, so a slow client never holds a worker. When the client has too
 * much under way, or the server has, reading stops and TCP holds the client back.
 */
final class Connection {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
  private static final int BUFFER_BYTES = 8 << 10;

  /** A connection has this many slots, and a call takes one for each so many bytes of reply. */
  private static final int SLOTS = 64;

  private static final int SLOT_BYTES = 128 << 10;

  /** A reply and the memory that was set aside for it. Without a message, it ends the writer. */
  private record Outgoing(Optional<XdrWriter> message, int reservedBytes) {}

  private final Socket socket;
  private final InetSocketAddress client;
  private final Limits limits;
  private final Budget budget;
  private final Semaphore slots = new Semaphore(SLOTS);
  private final BlockingQueue<Outgoing> ready = new LinkedBlockingQueue<>();
  private final Stopwatch receiving = new Stopwatch();
  private final Stopwatch sending = new Stopwatch();
  private volatile long lastCallNanos = System.nanoTime();

  Connection(Socket socket, Limits limits, Budget budget) {
    this.socket = socket;
    this.client = (InetSocketAddress) socket.getRemoteSocketAddress();
    this.limits = limits;
    this.budget = budget;
  }

  /** Runs until the client stops sending, and then until every call has been answered. */
  void readCalls(Dispatcher dispatcher) {
    try {
      socket.setTcpNoDelay(true);
      socket.setKeepAlive(true);
      DataInputStream in =
          new DataInputStream(new BufferedInputStream(socket.getInputStream(), BUFFER_BYTES));
      while (true) {
        readCall(in, dispatcher);
      }
    } catch (XdrException e) {
      LOG.info("ending the connection from {}: {}", client, e.getMessage());
    } catch (IOException | RejectedExecutionException e) {
      LOG.debug("the connection from {} has ended", client, e);
    } finally {
      receiving.stop();
      slots.acquireUninterruptibly(SLOTS);
      ready.add(new Outgoing(Optional.empty(), 0));
    }
  }

  /** Runs until {@link #readCalls} has ended. It outlives the socket, to give memory back. */
  void sendReplies() {
    OutputStream out = OutputStream.nullOutputStream();
    try {
      out = new BufferedOutputStream(socket.getOutputStream(), BUFFER_BYTES);
    } catch (IOException e) {
      abort();
    }
    try {
      for (Outgoing next = ready.take(); next.message().isPresent(); next = ready.take()) {
        send(next.message().get(), out);
        releaseReply(next.reservedBytes());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      abort();
    }
  }

  /** Returns how long ago the client began its latest call. */
  long quietNanos(long now) {
    return now - lastCallNanos;
  }

  void abortIfStalled() {
    if (receiving.exceeds(limits.patience()) || sending.exceeds(limits.patience())) {
      LOG.info("ending the connection from {}: it has stalled", client);
      abort();
    }
  }

  /** Takes no more calls from the network, and answers those that have arrived. */
  void finish() {
    try {
      socket.shutdownInput();
    } catch (IOException e) {
      abort();
    }
  }

  void abort() {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("cannot close the connection from {}", client, e);
    }
  }

  private void readCall(DataInputStream in, Dispatcher dispatcher) throws IOException {
    int mark = in.readInt();
    lastCallNanos = System.nanoTime();
    // The size of a record in several fragments is not known in advance.
    int callBytes = isLast(mark) ? length(mark, limits.recordBytes()) : limits.recordBytes();
    budget.calls().acquireUninterruptibly(callBytes);
    boolean started = false;
    try {
      receiving.start();
      ByteBuffer record = readRecord(in, mark, ByteBuffer.allocate(callBytes));
      receiving.stop();
      start(dispatcher.prepare(client, record), callBytes);
      started = true;
    } finally {
      if (!started) {
        budget.calls().release(callBytes);
      }
    }
  }

  private static ByteBuffer readRecord(DataInputStream in, int firstMark, ByteBuffer record)
      throws IOException {
    for (int mark = firstMark; ; mark = in.readInt()) {
      int length = length(mark, record.remaining());
      in.readFully(record.array(), record.arrayOffset() + record.position(), length);
      record.position(record.position() + length);
      if (isLast(mark)) {
        return record.flip();
      }
    }
  }

  private void start(Dispatcher.Job job, int callBytes) {
    int replyBytes = job.maxReplyBytes();
    slots.acquireUninterruptibly(slotsFor(replyBytes));
    budget.replies().acquireUninterruptibly(replyBytes);
    try {
      CompletableFuture<Void> unused =
          job.start().get().thenAccept(reply -> enqueue(reply, callBytes, replyBytes));
    } catch (RuntimeException | Error e) {
      releaseReply(replyBytes);
      throw e;
    }
  }

  /** While a reply waits for its client, it keeps only the memory that it needs. */
  private void enqueue(XdrWriter reply, int callBytes, int reservedBytes) {
    int keptBytes = Math.min(reservedBytes, reply.capacity());
    budget.calls().release(callBytes);
    budget.replies().release(reservedBytes - keptBytes);
    slots.release(slotsFor(reservedBytes) - slotsFor(keptBytes));
    ready.add(new Outgoing(Optional.of(reply), keptBytes));
  }

  private void send(XdrWriter reply, OutputStream out) {
    sending.start();
    try {
      reply.sendTo(out);
      out.flush();
    } catch (IOException e) {
      abort();
    } finally {
      sending.stop();
    }
  }

  private void releaseReply(int bytes) {
    budget.replies().release(bytes);
    slots.release(slotsFor(bytes));
  }

  private static int slotsFor(int replyBytes) {
    return Math.min(SLOTS, Math.max(1, replyBytes / SLOT_BYTES));
  }

  private static boolean isLast(int mark) {
    return (mark & XdrWriter.LAST_FRAGMENT) != 0;
  }

  private static int length(int mark, int maxBytes) {
    int length = mark & ~XdrWriter.LAST_FRAGMENT;
    if (length > maxBytes) {
      throw new XdrException("a call is larger than the limit");
    }
    return length;
  }
}
