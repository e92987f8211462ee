package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Errno;
import org.jspecify.annotations.Nullable;

/** A store request failed in a way that may pass. If it was a write, it may have succeeded. */
public final class TransientStoreException extends BerthException {
  public TransientStoreException(String message, @Nullable Throwable cause) {
    super(Errno.EIO, message, cause);
  }
}
