package dev.berth.client;

/**
 * A regular file that is read and written in place. Permission was checked when it was opened. It
 * stays usable after the file is renamed or removed. If another node removes it, it keeps the bytes
 * that this node saw last. Thread-safe.
 *
 * <p>Writes are buffered, but every reader of the volume sees them at once.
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

  /** Cuts the file short, or extends it with a hole. */
  void truncate(long size);

  /** Makes the file durable, with the path that leads to it: POSIX's {@code fsync}. */
  void sync();

  /** Reports a write that failed in the background. It does not sync. */
  @Override
  void close();
}
