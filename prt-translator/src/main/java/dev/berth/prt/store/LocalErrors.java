package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Says what a failure of the local file system means. Java gives most errnos only as text. */
record LocalErrors(Path root, String location) implements RequestPool.Diagnosis {
  /** Room for a new object's inode and directories. */
  private static final int OVERHEAD_BYTES = 64 << 10;

  @Override
  public BerthException of(Request request, Exception failure) {
    String detail = Bytes.utf8(String.valueOf(failure.getMessage())).toString();
    String reason = failure instanceof FileSystemException e ? "" + e.getReason() : detail;
    if (failure instanceof NoSuchFileException) {
      return new TransientStoreException(detail + " vanished", failure);
    }
    if (reason.contains("Too many open files")) {
      return new TransientStoreException(reason, failure);
    }
    if (failure instanceof AccessDeniedException) {
      return error(
          Errno.EACCES,
          "denies this user access to " + detail + "; fix its permissions or run as its owner",
          failure);
    }
    if (reason.contains("Read-only file system")) {
      return error(
          Errno.EACCES, "is on a read-only file system; mount it for writing first", failure);
    }
    if (failure instanceof FileAlreadyExistsException || reason.contains("Not a directory")) {
      return error(
          Errno.EIO,
          "needs a directory where there is a file (" + detail + "); move that file away",
          failure);
    }
    if (reason.contains("No space left") || reason.contains("quota exceeded") || isFull(request)) {
      return error(
          Errno.ENOSPC, "is full (" + reason + "); free some space and try again", failure);
    }
    if (detail.contains(" -> ") && reason.matches("Operation not (permitted|supported)")) {
      return error(
          Errno.ENOTSUP,
          "cannot make hard links (" + reason + "); put it on a file system that has them",
          failure);
    }
    return error(Errno.EIO, "failed " + request + " (" + detail + "); check its disk", failure);
  }

  /** Recognises a full disk under a locale that translates the C library's messages. */
  private boolean isFull(Request request) {
    return request instanceof Request.Put
        && root.toFile().getTotalSpace() > 0
        && root.toFile().getUsableSpace() < request.sizeBytes() + OVERHEAD_BYTES;
  }

  private BerthException error(Errno errno, String predicate, Exception cause) {
    return new BerthException(errno, "the store " + location + " " + predicate, cause);
  }
}
