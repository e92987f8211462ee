package dev.berth.gateway.http;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.FileId;
import java.util.Optional;
import java.util.function.Supplier;

/** For readers of the gateway's hidden directories, which are made on first use. */
public final class Hidden {
  private Hidden() {}

  /** Returns nothing if the directory has never been made, and the tree is read-only. */
  public static Optional<FileId> unlessMissing(Supplier<FileId> directory) {
    try {
      return Optional.of(directory.get());
    } catch (BerthException e) {
      if (e.errno() != Errno.EROFS) {
        throw e;
      }
      return Optional.empty();
    }
  }
}
