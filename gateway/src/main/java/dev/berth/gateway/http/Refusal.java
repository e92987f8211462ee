package dev.berth.gateway.http;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.HashMap;
import java.util.Map;

/** An error that the gateway itself finds in a request, as opposed to one from the file system. */
public final class Refusal extends BerthException {
  private final ErrorCode code;
  private final Map<String, String> headers = new HashMap<>();

  Refusal(ErrorCode code, Errno errno, String message) {
    super(errno, message);
    this.code = code;
  }

  /** Adds headers for the reply, and returns this. */
  public Refusal with(Map<String, String> more) {
    headers.putAll(more);
    return this;
  }

  public Map<String, String> headers() {
    return Map.copyOf(headers);
  }

  public ErrorCode code() {
    return code;
  }
}
