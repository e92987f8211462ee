package dev.berth.bridge.fuse;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Requests for locks, each tried until it has an answer or is interrupted. Between attempts they
 * hold no thread. Thread-safe.
 */
final class LockQueue implements AutoCloseable {
  private static final int THREADS = 8;
  private static final long MAX_PAUSE_MILLIS = 50;
  private static final int REMEMBERED_INTERRUPTS = 1024;

  /** One try at a lock. */
  interface Attempt {
    /** Returns the errno to answer with, zero for success, or nothing to be tried again. */
    OptionalInt run();
  }

  private static final ThreadLocal<Reply> REPLY = ThreadLocal.withInitial(Reply::new);

  private final Channel channel;
  private final ScheduledThreadPoolExecutor timer = Threads.timer("locks", THREADS);

  // Guarded by this.
  private final Map<Long, Waiter> waiters = new HashMap<>();
  private boolean closed;

  /** An interrupt can overtake its request, which another thread has read. */
  private final Deque<Long> unmatchedInterrupts = new ArrayDeque<>();

  LockQueue(Channel channel) {
    this.channel = channel;
    timer.setRemoveOnCancelPolicy(true);
  }

  synchronized void add(long unique, long node, Attempt attempt) {
    Waiter waiter = new Waiter(unique, node, attempt);
    waiter.interrupted = unmatchedInterrupts.remove(unique);
    waiters.put(unique, waiter);
    waiter.next = timer.submit(waiter);
  }

  /** Ends a wait with EINTR. Other requests are short, and run to their end. */
  synchronized void interrupt(long unique) {
    Waiter waiter = waiters.get(unique);
    if (waiter != null) {
      waiter.interrupted = true;
      waiter.hurry();
      return;
    }
    unmatchedInterrupts.addLast(unique);
    if (unmatchedInterrupts.size() > REMEMBERED_INTERRUPTS) {
      unmatchedInterrupts.removeFirst();
    }
  }

  /** Has those who wait for a file try now. Nothing tells of an unlock on another node. */
  synchronized void wake(long node) {
    waiters.values().stream().filter(waiter -> waiter.node == node).forEach(Waiter::hurry);
  }

  /** Ends every wait. */
  @Override
  public void close() {
    synchronized (this) {
      waiters.values().forEach(Waiter::hurry);
      closed = true;
    }
    Threads.finish(timer);
  }

  private final class Waiter implements Runnable {
    final long unique;
    final long node;
    final Attempt attempt;

    // Guarded by the queue.
    boolean interrupted;
    boolean running;
    long pauseMillis = 1;
    @Nullable Future<?> next;

    Waiter(long unique, long node, Attempt attempt) {
      this.unique = unique;
      this.node = node;
      this.attempt = attempt;
    }

    @Override
    public void run() {
      if (begin()) {
        end(attempt.run()).ifPresent(errno -> REPLY.get().fail(errno).answer(channel, unique));
      }
    }

    /** Brings the next attempt forward. */
    void hurry() {
      pauseMillis = 1;
      if (!running && !closed && next != null) {
        next.cancel(false);
        next = timer.submit(this);
      }
    }

    /** A task that was cancelled too late still runs, and must not make a second attempt. */
    private boolean begin() {
      synchronized (LockQueue.this) {
        if (running || !waiters.containsKey(unique)) {
          return false;
        }
        running = true;
        if (next != null) {
          next.cancel(false);
        }
        return true;
      }
    }

    private OptionalInt end(OptionalInt answer) {
      synchronized (LockQueue.this) {
        running = false;
        if (answer.isEmpty() && !interrupted && !closed) {
          next = timer.schedule(this, pauseMillis, MILLISECONDS);
          pauseMillis = Math.min(2 * pauseMillis, MAX_PAUSE_MILLIS);
          return answer;
        }
        waiters.remove(unique);
        return OptionalInt.of(answer.orElse(interrupted ? Errors.EINTR : Errors.ENOTCONN));
      }
    }
  }
}
