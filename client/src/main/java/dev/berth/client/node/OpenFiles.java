package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Right;
import dev.berth.prt.data.Extent;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** The files that are open on this node, and the timer that writes them back. Thread-safe. */
final class OpenFiles {
  private static final int MAX_UNREPORTED = 1024;

  private final Scheduler scheduler;
  private final Duration writeBackDelay;
  private final Map<Long, WriteBack> byNumber = new ConcurrentHashMap<>();
  private final AtomicBoolean timerArmed = new AtomicBoolean();

  /**
   * Guarded by itself: why writes were dropped, by inode number. Zero stands for any further files.
   */
  private final Map<Long, BerthException> unreported = new LinkedHashMap<>();

  /**
   * Guarded by this. An entry that was read just before a file's last close lacks its last writes.
   */
  private final Lru<Long, Boolean> lately = new Lru<>(1024);

  OpenFiles(Scheduler scheduler, Duration writeBackDelay) {
    this.scheduler = scheduler;
    this.writeBackDelay = writeBackDelay;
  }

  /** Returns the state that all handles on a file share, and counts one more handle. */
  synchronized WriteBack retain(Node node, Inode inode) {
    WriteBack file =
        byNumber.computeIfAbsent(inode.id().number(), number -> new WriteBack(node, inode));
    file.handles++;
    return file;
  }

  /**
   * Counts one handle less. The last frees the file's locks. A file whose writes could not be sent,
   * or whose locks could not be freed, stays until they are.
   */
  CompletableFuture<Void> release(WriteBack file) {
    synchronized (this) {
      file.handles--;
    }
    return tidy(file)
        .exceptionally(
            failure -> {
              flushLater();
              return null;
            });
  }

  private CompletableFuture<Void> tidy(WriteBack file) {
    return find(file.id).isPresent()
        ? Futures.done()
        : file.locks.freeAll(() -> find(file.id).isEmpty()).thenRun(() -> forgetIfIdle(file));
  }

  /** Frees the locks of all files, as the node ends. If that fails, others must break them. */
  CompletableFuture<Void> unlockAll() {
    return Futures.ended(
        Futures.all(
            byNumber.values().stream().map(file -> file.locks.freeAll(() -> true)).toList()));
  }

  /** Returns a file's shared state if it has any handle. */
  synchronized Optional<WriteBack> find(InodeId id) {
    return Optional.ofNullable(byNumber.get(id.number())).filter(file -> file.handles > 0);
  }

  private synchronized void forgetIfIdle(WriteBack file) {
    if (file.handles == 0 && file.isClean()) {
      lately.put(file.number(), true, 1);
      byNumber.remove(file.number(), file);
    }
  }

  /**
   * Sends a file's buffered writes and waits for that. Returns whether it is open, or lately was.
   */
  boolean flush(long number) {
    WriteBack file = byNumber.get(number);
    if (file != null) {
      scheduler.await(file.flush(false));
    }
    return file != null || wasLatelyOpen(number);
  }

  private synchronized boolean wasLatelyOpen(long number) {
    return lately.peek(number) != null;
  }

  Duration writeBackDelay() {
    return writeBackDelay;
  }

  CompletableFuture<Void> recall(long number, Right right) {
    WriteBack file = byNumber.get(number);
    return file == null ? Futures.done() : file.recall(right);
  }

  /** Notes that some file's writes had to be dropped. */
  void dropped(long number, BerthException reason) {
    synchronized (unreported) {
      unreported.merge(
          unreported.size() < MAX_UNREPORTED ? number : 0,
          reason,
          (old, later) -> old.errno() == Errno.EDQUOT ? later : old);
    }
  }

  /**
   * Notes that a handle has reported that. A full bucket is its writer's affair, and not the
   * node's.
   */
  void reported(long number, BerthException reason) {
    if (reason.errno() == Errno.EDQUOT) {
      synchronized (unreported) {
        unreported.remove(number, reason);
      }
    }
  }

  /** Sends every file's writes. It also fails, once, if any have been dropped. */
  CompletableFuture<Void> flushAllReporting() {
    return flushAll()
        .thenRun(
            () -> {
              synchronized (unreported) {
                Optional<BerthException> first = unreported.values().stream().findFirst();
                unreported.clear();
                if (first.isPresent()) {
                  throw first.get();
                }
              }
            });
  }

  /** Sends every file's writes, and reports only what keeps them here. */
  CompletableFuture<Void> sendAll() {
    return Futures.all(byNumber.values().stream().map(file -> file.flush(false)).toList());
  }

  /** Returns the extents that the files had when last seen, or are about to get. */
  List<Extent> extents() {
    return byNumber.values().stream().flatMap(file -> file.extents().stream()).toList();
  }

  private CompletableFuture<Void> flushAll() {
    return Futures.all(
        byNumber.values().stream()
            .map(file -> file.flush(false).thenCompose(unused -> tidy(file)))
            .toList());
  }

  /** Keeps an open file's last known state fresh, since it is all there is once it is removed. */
  void saw(Inode inode) {
    WriteBack file = byNumber.get(inode.id().number());
    if (file != null) {
      file.saw(inode);
    }
  }

  /** Sees to it that what has just been buffered is sent soon. */
  void flushLater() {
    if (timerArmed.compareAndSet(false, true)) {
      scheduler.schedule(
          writeBackDelay,
          () ->
              scheduler.execute(
                  () -> {
                    timerArmed.set(false);
                    Futures.listen(
                        flushAll(),
                        sent -> {},
                        failure -> {
                          if (Failures.is(failure, Errno.EIO)
                              || Failures.is(failure, Errno.ENOSPC)) {
                            flushLater();
                          }
                        });
                  }));
    }
  }
}
