package dev.berth.prt.cache;

import dev.berth.prt.cache.PageFile.Page;
import dev.berth.prt.runtime.Futures;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Adds pages to the cache in batches, and keeps it within its size. Readers leave it work and never
 * wait: what they bring faster than the disk takes it is dropped. Thread-safe.
 */
final class Keeper {
  private static final Duration LINGER = Duration.ofSeconds(1);
  private static final Duration PATIENCE = Duration.ofSeconds(15);
  private static final Duration CLOSING_PATIENCE = Duration.ofSeconds(20);
  private static final Duration USERS_PATIENCE = Duration.ofSeconds(60);
  private static final int MAX_TOUCHED = 1 << 14;

  /** Pages for one file. */
  record Addition(PageFile file, List<Page> pages) {
    long space() {
      return PageFile.UNIT_BYTES
          + pages.stream().mapToLong(page -> PageFile.spaceFor(page.bytes().length)).sum();
    }
  }

  private final CacheDirectory directory;
  private final CacheIndex index;
  private final int pageBytes;
  private final long queueBytes;
  private final AtomicLong spilledBytes = new AtomicLong();
  private final ScheduledExecutorService thread = CacheDirectory.threads("berth-cache-keeper", 1);

  // Guarded by this.
  private final List<CompletableFuture<List<Addition>>> queued = new ArrayList<>();
  private final Set<PageFile> touched = new LinkedHashSet<>();
  private long waitingBytes;
  private long writingBytes;
  private boolean due;
  private boolean everDue;
  private boolean hurried;
  private boolean closed;

  Keeper(CacheDirectory directory, int pageBytes, long queueBytes) {
    this.directory = directory;
    this.index = new CacheIndex(directory);
    this.pageBytes = pageBytes;
    this.queueBytes = queueBytes;
    thread.execute(index::preload);
  }

  long queueBytes() {
    return queueBytes;
  }

  /** Adds pages soon, unless too many are waiting. */
  synchronized void offer(CompletableFuture<List<Addition>> additions, long bytes) {
    if (!closed && waitingBytes + writingBytes < queueBytes) {
      queued.add(additions);
      waitingBytes += bytes;
      wake(waitingBytes >= queueBytes / 4);
    }
  }

  synchronized void touch(PageFile file) {
    if (!closed && touched.size() < MAX_TOUCHED) {
      touched.add(file);
      wake(false);
    }
  }

  /** Takes space from the cache for spilled packs, or gives it back if negative. */
  synchronized void lend(long bytes) {
    spilledBytes.addAndGet(bytes);
    if (!closed && bytes > 0) {
      wake(true);
    }
  }

  /** Adds pages now, for a user who waits, and returns how much the cache can hold. */
  long write(List<Addition> additions, Iterable<PageFile> read) {
    try {
      return write(additions, read, USERS_PATIENCE);
    } catch (IOException e) {
      throw directory.error(e);
    }
  }

  /** Takes no more, and waits a while for what it has to be written. */
  void close() {
    synchronized (this) {
      closed = true;
      if (!everDue) {
        return;
      }
    }
    CompletableFuture.runAsync(this::flush, thread)
        .completeOnTimeout(null, CLOSING_PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private void wake(boolean atOnce) {
    if (atOnce ? !hurried : !due) {
      var unused =
          thread.schedule(this::flush, atOnce ? 0 : LINGER.toMillis(), TimeUnit.MILLISECONDS);
    }
    due = true;
    everDue = true;
    hurried |= atOnce;
  }

  private void flush() {
    List<CompletableFuture<List<Addition>>> batch;
    synchronized (this) {
      if (!due) {
        return;
      }
      batch = List.copyOf(queued);
      queued.clear();
      writingBytes = waitingBytes;
      waitingBytes = 0;
      due = false;
      hurried = false;
    }
    try {
      Futures.ended(Futures.all(batch)).join();
      write(
          batch.stream().filter(Futures::succeeded).flatMap(it -> it.join().stream()).toList(),
          takeTouched(),
          PATIENCE);
    } catch (IOException e) {
      directory.warn(e);
    } finally {
      synchronized (this) {
        writingBytes = 0;
      }
    }
  }

  private synchronized List<PageFile> takeTouched() {
    List<PageFile> taken = List.copyOf(touched);
    touched.clear();
    return taken;
  }

  private long write(List<Addition> additions, Iterable<PageFile> read, Duration patience)
      throws IOException {
    return index.change(
        patience,
        entries -> {
          read.forEach(entries::touch);
          CacheDirectory.Free free = directory.free();
          long capacity =
              Math.min(
                  directory.sizeBytes() - spilledBytes.get(),
                  entries.space() + free.bytes() - free.reserveBytes());
          entries.shrinkTo(capacity);
          for (Addition addition : additions) {
            if (addition.space() <= capacity) {
              entries.touch(addition.file());
              entries.shrinkTo(capacity - addition.space());
              addition.file().write(addition.pages(), pageBytes);
              entries.measure(addition.file());
            }
          }
          return Math.max(0, capacity);
        });
  }
}
