package dev.berth.client.net;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The thread that owns all connections. Only offering a task and joining are for other threads. */
final class EventLoop implements Executor {
  private final Selector selector;
  private final Thread thread = new Thread(this::run, "berth-net");
  private final long tickNanos;
  private Runnable tick;
  private long nextTickNanos;
  private @Nullable ByteBuffer staging;
  private List<Runnable> tasks = new ArrayList<>();
  private boolean stopped;

  EventLoop(Duration interval, Runnable tick) throws IOException {
    this.selector = Selector.open();
    this.tickNanos = interval.toNanos();
    this.tick = tick;
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  /** Runs a task soon, unless the loop has stopped; then it returns false. */
  synchronized boolean offer(Runnable task) {
    if (stopped) {
      return false;
    }
    tasks.add(task);
    if (tasks.size() == 1 && !Thread.currentThread().equals(thread)) {
      selector.wakeup();
    }
    return true;
  }

  @Override
  public void execute(Runnable task) {
    offer(task);
  }

  /** Ends the loop once the tasks that it has accepted have run. */
  synchronized void stop() {
    stopped = true;
  }

  /** Replaces the ticks with one last task, which must stop the loop. */
  void stopWithin(Duration delay, Runnable last) {
    tick = last;
    nextTickNanos = System.nanoTime() + delay.toNanos();
  }

  void join(Duration patience) {
    try {
      if (!Thread.currentThread().equals(thread)) {
        thread.join(patience.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  SelectionKey register(SelectableChannel channel, int interest, Runnable ready)
      throws ClosedChannelException {
    return channel.register(selector, interest, ready);
  }

  /** Returns the empty buffer through which every connection writes. */
  ByteBuffer staging() {
    if (staging == null) {
      staging = ByteBuffer.allocateDirect(128 << 10);
    }
    return staging.clear();
  }

  static void closeQuietly(Closeable resource) {
    try {
      resource.close();
    } catch (IOException ignored) {
      // The descriptor is released all the same.
    }
  }

  private void run() {
    nextTickNanos = System.nanoTime() + tickNanos;
    while (!isDone()) {
      guarded(this::select);
      takeTasks().forEach(EventLoop::guarded);
      if (System.nanoTime() - nextTickNanos >= 0) {
        guarded(tick);
        nextTickNanos = System.nanoTime() + tickNanos;
      }
    }
    closeQuietly(selector);
  }

  private void select() {
    try {
      // A callback may have set the flag, which would make every select return at once.
      Thread.interrupted();
      if (hasTasks()) {
        selector.selectNow(EventLoop::dispatch);
      } else {
        long millis = NANOSECONDS.toMillis(nextTickNanos - System.nanoTime());
        selector.select(EventLoop::dispatch, Math.max(0, millis) + 1);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void dispatch(SelectionKey key) {
    if (key.isValid()) {
      guarded((Runnable) key.attachment());
    }
  }

  private synchronized boolean isDone() {
    return stopped && tasks.isEmpty();
  }

  private synchronized boolean hasTasks() {
    return !tasks.isEmpty();
  }

  private synchronized List<Runnable> takeTasks() {
    List<Runnable> taken = tasks;
    tasks = new ArrayList<>();
    return taken;
  }

  /** One connection's failure must not end all the others. */
  private static void guarded(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      Thread self = Thread.currentThread();
      self.getUncaughtExceptionHandler().uncaughtException(self, e);
    }
  }
}
