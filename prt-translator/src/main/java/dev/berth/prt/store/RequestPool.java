package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * The threads on which a back end blocks. Transfers of a mebibyte or more have a lane of their own,
 * so that a journal commit never queues behind packs. The queues hold only what callers hold too,
 * and callers keep to the memory budget.
 */
final class RequestPool implements AutoCloseable {
  private static final int SMALL_THREADS = 32;
  private static final int BULK_THREADS = 16;
  static final int BULK_BYTES = 1 << 20;

  /** Turns what a back end's library throws into the error that callers see. */
  interface Diagnosis {
    BerthException of(Request request, Exception failure);
  }

  private final ExecutorService small = lane("berth-store", SMALL_THREADS);
  private final ExecutorService bulk = lane("berth-store-bulk", BULK_THREADS);
  private final String location;
  private final Diagnosis diagnosis;
  private volatile boolean closed;

  RequestPool(String location, Diagnosis diagnosis) {
    this.location = location;
    this.diagnosis = diagnosis;
  }

  private static ExecutorService lane(String name, int threads) {
    ThreadPoolExecutor lane =
        new ThreadPoolExecutor(
            threads,
            threads,
            30,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    lane.allowCoreThreadTimeOut(true);
    return lane;
  }

  /** Checks the request and does its work. The future ends whatever happens, closing included. */
  <T> CompletableFuture<T> submit(Request request, Callable<T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    try {
      request.check();
      (request.sizeBytes() < BULK_BYTES ? small : bulk).execute(() -> run(request, work, result));
    } catch (BerthException e) {
      result.completeExceptionally(e);
    } catch (RejectedExecutionException e) {
      result.completeExceptionally(closedError());
    }
    return result;
  }

  private <T> void run(Request request, Callable<T> work, CompletableFuture<T> result) {
    try {
      result.complete(diagnosing(request, work));
    } catch (RuntimeException | Error e) {
      result.completeExceptionally(e);
    }
  }

  private <T> T diagnosing(Request request, Callable<T> work) {
    if (closed) {
      throw closedError();
    }
    try {
      return work.call();
    } catch (BerthException e) {
      throw e;
    } catch (Exception e) {
      throw closed ? closedError() : diagnosis.of(request, e);
    }
  }

  private BerthException closedError() {
    return new BerthException(Errno.EIO, "the store " + location + " has been closed");
  }

  @Override
  public void close() {
    closed = true;
    small.shutdown();
    bulk.shutdown();
  }
}
