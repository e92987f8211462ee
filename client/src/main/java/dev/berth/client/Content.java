package dev.berth.client;

import dev.berth.BerthException;
import java.io.InputStream;

/**
 * The bytes of a regular file at one moment. Later writes to the file, and its removal, do not
 * change them. Thread-safe.
 *
 * <p>Every block is checked as it is read. Damage is an EBADMSG that names the object; the caller,
 * who knows the path, adds it with {@link BerthException#about}.
 */
public interface Content {
  /** The largest size of a file: one exbibyte. */
  long MAX_BYTES = 1L << 60;

  long size();

  /**
   * Streams a range, cut short at the end of the content. Holes read as zeros. The stream reads
   * ahead within the range, and fails with {@link BerthException}.
   */
  InputStream stream(long offset, long length);

  default InputStream stream() {
    return stream(0, size());
  }

  /** Returns the first offset at or after this one that is not in a hole, or else the size. */
  long nextData(long offset);

  /** Returns the first offset at or after this one that is in a hole, or else the size. */
  long nextHole(long offset);
}
