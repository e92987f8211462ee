package dev.berth.prt.cache;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/** The sole right to change a cache, among all processes. One that dies gives it up. */
final class IndexLock implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(2);

  /** Closing any descriptor of a file drops its process's locks, so only one may be open. */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final FileChannel channel;

  private IndexLock(Path path, FileChannel channel) {
    this.path = path;
    this.channel = channel;
  }

  /** Waits only so long, since the holder may be a stopped process. */
  static IndexLock take(CacheDirectory directory, Duration patience) throws IOException {
    Path path = directory.root().toRealPath().resolve("lock");
    long startNanos = System.nanoTime();
    do {
      if (OPEN.add(path)) {
        IndexLock lock = open(path);
        if (lock.acquireOrClose()) {
          return lock;
        }
      }
      LockSupport.parkNanos(POLL.toNanos());
    } while (System.nanoTime() - startNanos < patience.toNanos());
    throw new IOException("another process keeps it locked");
  }

  private static IndexLock open(Path path) throws IOException {
    try {
      return new IndexLock(path, FileChannel.open(path, CREATE, WRITE));
    } catch (IOException e) {
      OPEN.remove(path);
      throw e;
    }
  }

  private boolean acquireOrClose() throws IOException {
    boolean acquired = false;
    try {
      acquired = channel.tryLock() != null;
      return acquired;
    } finally {
      if (!acquired) {
        close();
      }
    }
  }

  @Override
  public void close() throws IOException {
    try {
      channel.close();
    } finally {
      OPEN.remove(path);
    }
  }
}
