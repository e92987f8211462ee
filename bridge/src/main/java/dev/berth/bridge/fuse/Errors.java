package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Linux's error numbers, and the way from a failure to one. */
final class Errors {
  static final int ENOENT = 2;
  static final int EINTR = 4;
  static final int EIO = 5;
  static final int ENXIO = 6;
  static final int EAGAIN = 11;
  static final int EEXIST = 17;
  static final int ENODEV = 19;
  static final int EINVAL = 22;
  static final int ENOTTY = 25;
  static final int ENOSPC = 28;
  static final int ERANGE = 34;
  static final int ENOSYS = 38;
  static final int ENODATA = 61;
  static final int EPROTO = 71;
  static final int EOPNOTSUPP = 95;
  static final int ENOTCONN = 107;
  static final int ESTALE = 116;

  private final AtomicReference<String> lastLogged = new AtomicReference<>("");

  /** Returns a failure's number, and logs the cause where the number does not tell it. */
  int report(Throwable failure, long inode) {
    if (!(failure instanceof BerthException known)) {
      log().error("a request for inode {} met a bug", inode, failure);
      return EIO;
    }
    int number = numberOf(known.errno());
    if (number == EIO || known.errno() == Errno.ENOSPC) {
      String message = "inode " + inode + ": " + known.getMessage();
      if (!lastLogged.getAndSet(message).equals(message)) {
        log().warn("{}", message);
      }
    }
    return number;
  }

  /** Logging is slow to start, so it starts when there is something to say. */
  static Logger log() {
    return LoggerFactory.getLogger(Mount.class);
  }

  private static int numberOf(Errno errno) {
    return switch (errno) {
      case EPERM -> 1;
      case ENOENT -> ENOENT;
      case EIO, EBADMSG, ECANCELED -> EIO;
      case E2BIG -> 7;
      case EBADF -> 9;
      case EACCES -> 13;
      case EBUSY -> 16;
      case EEXIST -> EEXIST;
      case EXDEV -> 18;
      case ENOTDIR -> 20;
      case EISDIR -> 21;
      case EINVAL -> EINVAL;
      case EFBIG -> 27;
      case ENOSPC -> ENOSPC;
      case EDQUOT -> 122;
      case ENAMETOOLONG -> 36;
      case EROFS -> 30;
      case ENOLCK -> 37;
      case ENOTEMPTY -> 39;
      case ELOOP -> 40;
      case ENODATA -> ENODATA;
      case ENOTSUP -> EOPNOTSUPP;
      case ESTALE -> ESTALE;
    };
  }
}
