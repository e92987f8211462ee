package dev.berth.archive.posix;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Errno;

/** A system call failed. */
public final class PosixException extends RuntimeException {
  public static final int EPERM = 1;
  public static final int ENOENT = 2;
  public static final int EINTR = 4;
  public static final int ENXIO = 6;
  public static final int EAGAIN = 11;
  public static final int EACCES = 13;
  public static final int EEXIST = 17;
  public static final int ENOTDIR = 20;
  public static final int EINVAL = 22;
  public static final int ENOSPC = 28;
  public static final int EROFS = 30;
  public static final int ENODATA = 61;
  public static final int ENOTSUP = 95;
  public static final int ESTALE = 116;
  public static final int EDQUOT = 122;

  private final int errno;

  PosixException(int errno, String action) {
    super("cannot " + action + ": " + Libc.strerror(errno));
    this.errno = errno;
  }

  public boolean is(int code) {
    return errno == code;
  }

  /** Says whether the file system takes no more writes, so that going on is pointless. */
  public boolean isOutOfRoom() {
    return errno == ENOSPC || errno == EDQUOT || errno == EROFS;
  }

  /** Returns this as Berth's error type, with {@code subject} in front of the message. */
  public BerthException about(Object subject) {
    Errno code =
        switch (errno) {
          case EPERM -> Errno.EPERM;
          case ENOENT -> Errno.ENOENT;
          case EACCES, EROFS -> Errno.EACCES;
          case ENOTDIR -> Errno.ENOTDIR;
          case ENOSPC, EDQUOT -> Errno.ENOSPC;
          default -> Errno.EIO;
        };
    return new BerthException(code, subject + ": " + getMessage(), this);
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
