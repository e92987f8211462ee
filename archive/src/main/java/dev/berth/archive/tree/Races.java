package dev.berth.archive.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Operations on the volume that another node may get to first. */
public final class Races {
  private Races() {}

  /** Returns an operation's result, or nothing if it fails in one of these ways. */
  public static <T> Optional<T> unless(Supplier<T> operation, Errno... lost) {
    try {
      return Optional.of(operation.get());
    } catch (BerthException e) {
      if (!List.of(lost).contains(e.errno())) {
        throw e;
      }
      return Optional.empty();
    }
  }

  /** Makes a change that is needless if it fails in one of these ways. */
  public static void tolerating(Runnable change, Errno... lost) {
    var unused =
        unless(
            () -> {
              change.run();
              return true;
            },
            lost);
  }
}
