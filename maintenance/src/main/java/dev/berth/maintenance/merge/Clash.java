package dev.berth.maintenance.merge;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Why one change did not go in.
 *
 * @param onlyAttributes the file is there, so no copy need be kept
 */
record Clash(String reason, boolean onlyAttributes) {
  private static final int MAX_ATTEMPTS = 3;

  /** The target has changed between a look and the change that depended on it. */
  private static final Set<Errno> RACES =
      EnumSet.of(
          Errno.ECANCELED, Errno.EEXIST, Errno.ENOENT, Errno.EISDIR, Errno.ENOTDIR, Errno.ESTALE);

  private static final Set<Errno> REFUSALS =
      EnumSet.of(Errno.EACCES, Errno.EPERM, Errno.E2BIG, Errno.EXDEV);

  static Optional<Clash> because(String reason) {
    return Optional.of(new Clash(reason, false));
  }

  /**
   * Runs a step that looks at the target and then changes it, and runs it again if it loses a race.
   * What the target refuses is a clash. Any other failure ends the merge.
   */
  static Optional<Clash> in(Supplier<Optional<Clash>> step) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        return step.get();
      } catch (BerthException e) {
        if (REFUSALS.contains(e.errno())) {
          return because(e.getMessage());
        }
        if (!RACES.contains(e.errno())) {
          throw e;
        }
      }
    }
    return because("it or its directory changed during the merge");
  }

  Clash inAttributes() {
    return new Clash(reason, true);
  }
}
