package dev.berth.bridge.fuse;

import dev.berth.client.FileId;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * Serves one connection. Each thread reads a request, serves it and replies, with no hand-over in
 * between.
 */
final class Session implements AutoCloseable {

  private final ServedVolume volume;
  private final Channel channel;
  private final Dispatcher dispatcher;
  private final OperationListener listener;
  private final Shifts shifts;
  private final CompletableFuture<Void> ended = new CompletableFuture<>();

  /** Shared by the requests that are being served, so that {@link #close} can wait for them. */
  private final ReadWriteLock serving = new ReentrantReadWriteLock();

  private volatile boolean closed;

  private Session(
      ServedVolume volume, Channel channel, Dispatcher dispatcher, OperationListener listener) {
    this.volume = volume;
    this.channel = channel;
    this.dispatcher = dispatcher;
    this.listener = listener;
    this.shifts = new Shifts(channel::hasRequest, this::work);
  }

  /** Answers the kernel's greeting, and starts serving. */
  static Session start(
      ServedVolume volume,
      FileId root,
      Channel channel,
      long memoryBytes,
      OperationListener listener) {
    Session session =
        new Session(volume, channel, new Dispatcher(volume, root, channel, memoryBytes), listener);
    session.shifts.start();
    return session;
  }

  /** Completes when the kernel has ended the connection, or fails if it has broken. */
  CompletableFuture<Void> ended() {
    return ended;
  }

  /**
   * Makes all that has been written durable, mapped pages included. Later requests fail with
   * ENOTCONN until the connection ends.
   */
  @Override
  public void close() {
    try {
      if (!ended.isDone()) {
        writeBackMappedPages();
      }
    } finally {
      closed = true;
      Threads.await(this::drain);
      dispatcher.close();
    }
    volume.sync();
  }

  /** With the store down the pages might wait for room for ever, but a sync fails in time. */
  private void writeBackMappedPages() {
    CompletableFuture<Boolean> written =
        CompletableFuture.runAsync(
                dispatcher::writeBackMappedPages, work -> Threads.daemon("pages", work).start())
            .thenApply(unused -> true);
    while (!written.copy().completeOnTimeout(false, 1, TimeUnit.SECONDS).join()) {
      volume.sync();
    }
  }

  private boolean drain(long time, TimeUnit unit) throws InterruptedException {
    if (!serving.writeLock().tryLock(time, unit)) {
      return false;
    }
    serving.writeLock().unlock();
    return true;
  }

  private void work() {
    try {
      Call call = dispatcher.newCall();
      Lookout lookout = new Lookout();
      while (call.in.receive(channel)) {
        long startNanos = System.nanoTime();
        long turn = shifts.begin(startNanos);
        serve(call, startNanos);
        call.finish(channel);
        shifts.end(turn, startNanos);
        if (shifts.isSolo()) {
          lookout.linger(channel);
        }
      }
      ended.complete(null);
    } catch (RuntimeException | Error e) {
      ended.completeExceptionally(e);
    } finally {
      shifts.stop();
    }
  }

  private void serve(Call call, long startNanos) {
    serving.readLock().lock();
    try {
      if (closed) {
        call.out.fail(Errors.ENOTCONN);
      } else {
        dispatcher.serve(call);
      }
    } finally {
      serving.readLock().unlock();
    }
    listener.ended(call.in.opcode().name(), call.out.outcome(), System.nanoTime() - startNanos);
  }
}
