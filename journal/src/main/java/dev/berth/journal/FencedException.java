package dev.berth.journal;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.format.DirectoryId;

/**
 * Another writer has used this journal, so this one must stop. The commit that found it out may or
 * may not be part of the journal.
 */
public final class FencedException extends BerthException {
  FencedException(DirectoryId directory) {
    this("another process has taken over directory " + directory);
  }

  private FencedException(String message) {
    super(Errno.EIO, message);
  }

  static FencedException revoked() {
    return new FencedException("this process was taken for dead while it was stalled");
  }
}
