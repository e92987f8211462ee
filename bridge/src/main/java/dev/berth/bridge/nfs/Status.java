package dev.berth.bridge.nfs;

import dev.berth.BerthException;
import dev.berth.client.serving.OperationListener.Outcome;

/** {@code nfsstat3}. The codes that {@code mountstat3} has are the same. */
enum Status {
  OK(0),
  PERM(1),
  NOENT(2),
  IO(5),
  ACCES(13),
  EXIST(17),
  XDEV(18),
  NOTDIR(20),
  ISDIR(21),
  INVAL(22),
  FBIG(27),
  NOSPC(28),
  ROFS(30),
  NAMETOOLONG(63),
  NOTEMPTY(66),
  DQUOT(69),
  STALE(70),
  BADHANDLE(10_001),
  NOT_SYNC(10_002),
  BAD_COOKIE(10_003),
  NOTSUPP(10_004),
  TOOSMALL(10_005),
  BADTYPE(10_007);

  /** Ends a procedure with a status that the file system did not give. */
  static final class Refusal extends RuntimeException {
    final Status status;

    private Refusal(Status status) {
      super(status.name(), null, false, false);
      this.status = status;
    }
  }

  final int code;

  Status(int code) {
    this.code = code;
  }

  Refusal refusal() {
    return new Refusal(this);
  }

  Outcome outcome() {
    return switch (this) {
      case OK -> Outcome.OK;
      case IO, NOSPC -> Outcome.FAILED;
      default -> Outcome.REFUSED;
    };
  }

  static Status of(BerthException failure) {
    return switch (failure.errno()) {
      case EPERM -> PERM;
      case ENOENT -> NOENT;
      case EACCES -> ACCES;
      case EEXIST -> EXIST;
      case EXDEV -> XDEV;
      case ENOTDIR -> NOTDIR;
      case EISDIR -> ISDIR;
      case EINVAL, ELOOP -> INVAL;
      case EFBIG -> FBIG;
      case ENOSPC -> NOSPC;
      case EDQUOT -> DQUOT;
      case EROFS -> ROFS;
      case ENAMETOOLONG -> NAMETOOLONG;
      case ENOTEMPTY -> NOTEMPTY;
      case ESTALE -> STALE;
      case ENOTSUP -> NOTSUPP;
      default -> IO;
    };
  }
}
