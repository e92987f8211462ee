package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalPaths;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.posix.PosixException;
import java.util.Optional;

/**
 * Recognises the volume's own local directory under any name. Archiving it would never end, and
 * removing from it or restoring over it would destroy the volume.
 */
public final class EmbeddedStore {
  private final Optional<Bytes> path;
  private volatile Optional<LocalStat.Identity> identity = Optional.empty();

  EmbeddedStore(Optional<Bytes> path) {
    this.path = path;
  }

  /** Looks for the store, which opening the volume may just have made. */
  void locate() {
    identity = path.flatMap(EmbeddedStore::identify);
  }

  boolean is(LocalStat directory) {
    return identity.equals(Optional.of(directory.identity()));
  }

  /** Fails if a local path, which need not exist yet, is the store or lies in it. */
  public void requireOutside(Bytes local) {
    locate();
    Bytes at = local;
    while (identify(at).isEmpty() && !LocalPaths.parent(at).equals(at)) {
      at = LocalPaths.parent(at);
    }
    Optional<LocalStat.Identity> below = Optional.empty();
    for (var here = identify(at); here.isPresent() && !here.equals(below); here = identify(at)) {
      if (here.equals(identity)) {
        throw new BerthException(
            Errno.EINVAL, local + " is inside the store itself; give a directory outside it");
      }
      below = here;
      at = at.concat(Bytes.utf8("/.."));
    }
  }

  private static Optional<LocalStat.Identity> identify(Bytes path) {
    try {
      return Descriptor.stat(path).filter(LocalStat::isDirectory).map(LocalStat::identity);
    } catch (PosixException unreachable) {
      return Optional.empty();
    }
  }
}
