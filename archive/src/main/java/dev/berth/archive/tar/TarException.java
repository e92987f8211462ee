package dev.berth.archive.tar;

import dev.berth.BerthException;
import dev.berth.Errno;
import org.jspecify.annotations.Nullable;

/** A tar stream cannot be read or written any further. */
public final class TarException extends BerthException {
  TarException(String message, @Nullable Throwable cause) {
    super(Errno.EIO, message, cause);
  }
}
