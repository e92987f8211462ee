package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.Errno;

/**
 * An advisory lock on a range of a file, which holds on every node.
 *
 * @param owner who holds it. An owner's locks never conflict with each other: a new one replaces
 *     the part that it overlaps. Owners on different nodes are different, whatever their numbers.
 * @param end the first offset after the range, or {@link #TO_END}
 */
public record FileLock(Family family, long owner, Mode mode, long start, long end) {
  /** The end of a range that covers the file however it grows. */
  public static final long TO_END = Long.MAX_VALUE;

  /** The most separate locks on one file. */
  public static final int MAX_PER_FILE = 4096;

  /** Locks of different families ignore each other, as on Linux. */
  public enum Family {
    FCNTL,
    FLOCK
  }

  /** What a lock keeps out. */
  public enum Mode {
    /** Nothing: taking it unlocks the range. */
    NONE,
    /** Exclusive locks. */
    SHARED,
    /** All others. */
    EXCLUSIVE
  }

  /** Fails with EINVAL if the range is empty. */
  public FileLock {
    if (start < 0 || end <= start) {
      throw new BerthException(Errno.EINVAL, "a lock's range is empty or begins before zero");
    }
  }
}
