package dev.berth.gateway.uploads;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import java.util.Optional;
import java.util.function.Supplier;

/** What to make of a directory that another caller removes in the middle of an operation. */
final class Races {
  private Races() {}

  /** Tells whether an error means that a name, or the directory that held it, is not there. */
  private static boolean isGone(BerthException error) {
    return error.errno() == Errno.ENOENT || error.errno() == Errno.ESTALE;
  }

  /** Runs an operation, and returns {@code otherwise} if what it works on is gone. */
  static <T> T unlessGone(Supplier<T> operation, T otherwise) {
    try {
      return operation.get();
    } catch (BerthException e) {
      if (!isGone(e)) {
        throw e;
      }
      return otherwise;
    }
  }

  static void ignoringGone(Runnable operation) {
    unlessGone(
        () -> {
          operation.run();
          return true;
        },
        false);
  }

  /** Removes a directory if it is empty, and tells whether it is gone now. */
  static boolean rmdirIfEmpty(ServedFileSystem files, FileId parent, Name name) {
    try {
      files.rmdir(parent, name);
      return true;
    } catch (BerthException e) {
      if (!isGone(e) && e.errno() != Errno.ENOTEMPTY && e.errno() != Errno.ENOTDIR) {
        throw e;
      }
      return isGone(e);
    }
  }

  /** Returns what has this name, after making a directory of it if it was free. */
  static Stat lookupOrMkdir(
      ServedFileSystem files, FileId parent, Name name, Attributes attributes) {
    Optional<Stat> found = files.lookup(parent, name);
    try {
      return found.orElseGet(() -> files.mkdir(parent, name, attributes));
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return files
          .lookup(parent, name)
          .orElseThrow(() -> new BerthException(Errno.ENOENT, name + " was just removed", e));
    }
  }
}
