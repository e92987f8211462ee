package dev.berth.archive.tree;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A few tasks under way at once. They start in the order given, so neighbours in a walk stay
 * neighbours in a pack. One thread, the walker, calls every method and runs every follow-up.
 */
public final class Window implements AutoCloseable {
  private static final int MAX_STEPS = 128;

  /** A full window waits for this many steps, so that the walker is not woken for each. */
  private static final int BATCH_STEPS = 32;

  private static final CompletableFuture<Void> NO_WORK = CompletableFuture.allOf();

  private record Step(CompletableFuture<Void> work, @Nullable Runnable followUp) {}

  private final ExecutorService workers;
  private final Deque<Step> steps = new ArrayDeque<>();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

  private final int maxPrompt;
  private int prompt;

  public Window(int threads) {
    maxPrompt = Math.max(2, threads / 4);
    workers =
        Executors.newFixedThreadPool(
            threads,
            task -> {
              Thread thread = new Thread(task, "berth-transfer");
              thread.setDaemon(true);
              return thread;
            });
  }

  /** Starts work, waiting first if the window is full. What it throws ends all the work. */
  public void submit(Runnable work) {
    add(new Step(CompletableFuture.runAsync(() -> perform(work), workers), null));
  }

  /** Runs a follow-up once all that was submitted before it has ended. */
  public void afterwards(Runnable followUp) {
    add(new Step(NO_WORK, followUp));
  }

  /**
   * Like {@link #afterwards}, but waits while more than a few such follow-ups are outstanding. It
   * is for finishing a volume's new directory: each one that a commit finds unfinished costs
   * requests.
   */
  public void promptly(Runnable followUp) {
    prompt++;
    afterwards(
        () -> {
          prompt--;
          followUp.run();
        });
    while (prompt > maxPrompt) {
      steps.stream()
          .takeWhile(step -> step.followUp() == null)
          .reduce((earlier, later) -> later)
          .ifPresent(last -> last.work().join());
      retire();
    }
  }

  /** Waits for all work and runs all follow-ups. */
  public void drain() {
    while (!steps.isEmpty()) {
      retire();
    }
  }

  /** Throws what has ended the work, if anything has. Long tasks call this, from any thread. */
  public void checkAlive() {
    Throwable cause = failure.get();
    if (cause instanceof Error error) {
      throw error;
    }
    if (cause != null) {
      throw new Abandoned(cause);
    }
  }

  private void perform(Runnable work) {
    try {
      checkAlive();
      work.run();
    } catch (RuntimeException | Error e) {
      failure.compareAndSet(null, e);
    }
  }

  private void add(Step step) {
    steps.add(step);
    if (steps.size() >= MAX_STEPS) {
      steps.stream().skip(BATCH_STEPS).findFirst().orElseThrow().work().join();
    }
    while (steps.size() >= MAX_STEPS || (!steps.isEmpty() && steps.element().work().isDone())) {
      retire();
    }
  }

  private void retire() {
    Step step = steps.remove();
    step.work().join();
    checkAlive();
    if (step.followUp() != null) {
      step.followUp().run();
    }
  }

  /** Stops what is left and waits for it. Nobody is interrupted: that would close shared files. */
  @Override
  public void close() {
    failure.compareAndSet(null, new IllegalStateException("the work was given up"));
    steps.forEach(step -> step.work().join());
    workers.shutdown();
  }

  /** Carries one task's failure out through the others and the walker. */
  public static final class Abandoned extends RuntimeException {
    private Abandoned(Throwable cause) {
      super(cause);
    }

    public RuntimeException reason() {
      return (RuntimeException) requireNonNull(getCause());
    }
  }
}
