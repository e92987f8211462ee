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
    super(Errno.EIO, "another process has taken over directory " + directory);
  }
}
