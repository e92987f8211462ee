package dev.berth.client.net;

import dev.berth.BerthException;
import dev.berth.Errno;
import org.jspecify.annotations.Nullable;

/** No connection to a node could be made, so a request was not delivered. */
public final class UnreachableException extends BerthException {
  public UnreachableException(String why, @Nullable Throwable cause) {
    super(Errno.EIO, why, cause);
  }
}
