package dev.berth.client;

import java.util.Optional;

/**
 * A regular file that is read and written in place. Permission was checked when it was opened. It
 * stays usable after the file is renamed or removed. If another node removes it, it keeps the bytes
 * that this node saw last. Thread-safe.
 *
 * <p>Writes are buffered, but every reader of the volume sees them at once, unless the volume was
 * opened with a weaker {@link WriteMode}.
 */
public interface OpenFile extends AutoCloseable {
  /** What a file is opened for. */
  enum Access {
    READ,
    WRITE,
    READ_WRITE
  }

  Stat stat();

  /** Reads up to {@code length} bytes, fewer only at the end of the file, and returns the count. */
  int read(long position, byte[] bytes, int offset, int length);

  /** Writes all the bytes. Writing past the end leaves a hole. */
  void write(long position, byte[] bytes, int offset, int length);

  /** Writes all the bytes at the end, so that appends from any nodes never overlap. */
  void append(byte[] bytes, int offset, int length);

  /** Cuts the file short, or extends it with a hole. */
  void truncate(long size);

  /**
   * Takes, changes or frees a lock, unless another is in the way; then it returns that one. To wait
   * for a lock, try again. Closing the node's last handle on a file frees the node's locks on it.
   *
   * <p>The locks of a node that has died or stalled are broken after two lease periods. If it
   * wakes, reads and writes through the handles that it had fail with EIO.
   *
   * @throws BerthException ENOLCK past {@link FileLock#MAX_PER_FILE}
   */
  Optional<FileLock> tryLock(FileLock lock);

  /** Returns a lock that would be in the way of this one, if there is any. */
  Optional<FileLock> testLock(FileLock lock);

  /**
   * Does what the {@link WriteMode} asks of closing: sends buffered writes to the file's leader,
   * unless they may wait for lamination, and reports any that failed. It does not sync.
   */
  void flush();

  /** Makes the file durable, with the path that leads to it: POSIX's {@code fsync}. */
  void sync();

  /** Does {@link #flush}, and gives the handle up. */
  @Override
  void close();
}
