package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;

/** The one table from the file system's errors to S3's. */
final class S3Errors {
  private S3Errors() {}

  static ErrorCode codeOf(BerthException error) {
    if (error instanceof Refusal refusal) {
      return refusal.code();
    }
    return switch (error.errno()) {
      case EPERM, EACCES, EROFS -> ErrorCode.ACCESS_DENIED;
      case ENOENT, ENOTDIR, ENODATA -> ErrorCode.NO_SUCH_KEY;
      case ESTALE -> ErrorCode.NO_SUCH_BUCKET;
      case ENOTEMPTY -> ErrorCode.BUCKET_NOT_EMPTY;
      case EEXIST, EISDIR -> ErrorCode.OPERATION_ABORTED;
      case ECANCELED -> ErrorCode.PRECONDITION_FAILED;
      case EINVAL, ELOOP -> ErrorCode.INVALID_ARGUMENT;
      case ENAMETOOLONG -> ErrorCode.KEY_TOO_LONG;
      case E2BIG -> ErrorCode.METADATA_TOO_LARGE;
      case EFBIG -> ErrorCode.ENTITY_TOO_LARGE;
      case EXDEV, ENOTSUP -> ErrorCode.NOT_IMPLEMENTED;
      case EBUSY, ENOLCK -> ErrorCode.SLOW_DOWN;
      case ENOSPC -> ErrorCode.INSUFFICIENT_STORAGE;
      case EDQUOT -> ErrorCode.QUOTA_EXCEEDED;
      case EIO, EBADF, EBADMSG -> ErrorCode.INTERNAL_ERROR;
    };
  }
}
