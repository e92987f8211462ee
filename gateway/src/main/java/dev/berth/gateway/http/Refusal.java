package dev.berth.gateway.http;

import dev.berth.BerthException;
import dev.berth.Errno;

/** An error that the gateway itself finds in a request, as opposed to one from the file system. */
public final class Refusal extends BerthException {
  private final ErrorCode code;

  Refusal(ErrorCode code, Errno errno, String message) {
    super(errno, message);
    this.code = code;
  }

  public ErrorCode code() {
    return code;
  }
}
