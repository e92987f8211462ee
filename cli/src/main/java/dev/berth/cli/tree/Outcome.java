package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Terminal;
import java.util.EnumSet;
import java.util.Set;

/** Names each entry that fails, lets the rest go on, and works out the exit code. */
final class Outcome {
  /** These are about the store or the volume, so every other entry would fail too. */
  private static final Set<Errno> FATAL =
      EnumSet.of(Errno.EIO, Errno.ENOSPC, Errno.EDQUOT, Errno.EACCES, Errno.EBUSY, Errno.EBADF);

  private final Terminal terminal;
  private boolean someDone;
  private boolean someFailed;

  Outcome(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Does one step, and returns whether it succeeded. */
  boolean attempt(Object subject, Runnable step) {
    try {
      step.run();
      someDone = true;
      return true;
    } catch (BerthException e) {
      BerthException named = e.getMessage().startsWith(subject + ": ") ? e : e.about(subject);
      if (FATAL.contains(e.errno())) {
        throw named;
      }
      terminal.out().flush();
      terminal.warn(named.getMessage());
      someFailed = true;
      return false;
    }
  }

  ExitCode exitCode() {
    if (!someFailed) {
      return ExitCode.DONE;
    }
    return someDone ? ExitCode.PARTIAL : ExitCode.FAILED;
  }
}
