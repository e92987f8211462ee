package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads of a workload. All stop soon after one fails, or the crew is closed. */
final class Crew implements AutoCloseable {
  /** One operation of a phase. */
  interface Step {
    void run(int worker, long index) throws IOException;
  }

  private final int size;
  private final ExecutorService threads;
  private volatile boolean closed;

  Crew(int size) {
    this.size = size;
    this.threads = Executors.newFixedThreadPool(size);
  }

  int size() {
    return size;
  }

  /** Runs a step for each index below a count, and waits. The workers take the indexes in turn. */
  void repeat(long count, Step step) {
    AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    IntStream.range(0, size)
        .mapToObj(
            worker -> CompletableFuture.runAsync(() -> work(worker, count, step, failure), threads))
        .toList()
        .forEach(CompletableFuture::join);
    Throwable first = failure.get();
    if (first instanceof IOException local) {
      throw new UncheckedIOException(local);
    } else if (first instanceof Error error) {
      throw error;
    } else if (first != null) {
      throw (RuntimeException) first;
    }
  }

  /** Lets a long step end early, by failing. */
  void requireOpen() {
    if (closed) {
      throw new BerthException(Errno.ECANCELED, "the benchmark was stopped");
    }
  }

  private void work(
      int worker, long count, Step step, AtomicReference<@Nullable Throwable> failure) {
    try {
      for (long index = worker; index < count && failure.get() == null; index += size) {
        requireOpen();
        step.run(worker, index);
      }
    } catch (IOException | RuntimeException | Error e) {
      failure.compareAndSet(null, e);
    }
  }

  /** Waits for the steps under way, so that nothing is made in a place that is being removed. */
  @Override
  public void close() {
    closed = true;
    threads.shutdown();
    try {
      threads.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
