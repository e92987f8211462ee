package dev.berth.gateway.api;

import dev.berth.BerthException;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.Map;

/** One protocol on the gateway's port. Thread-safe. */
public interface Api {
  /** Returns the headers for any reply to a request, even to one that proves to be badly signed. */
  default Map<String, String> commonHeaders(Request request, Views views) {
    return Map.of();
  }

  /** Returns who sent the request, or throws. */
  Caller authenticate(Request request);

  /**
   * Does what is asked. The caller syncs the call's views before it sends the reply or an error.
   */
  Reply handle(Call call);

  /** Returns an error as this protocol writes it. It does not block and does not fail. */
  Reply failure(Request request, BerthException error);
}
