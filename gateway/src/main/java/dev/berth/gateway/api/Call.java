package dev.berth.gateway.api;

import dev.berth.client.FileSystem;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.Request;

/**
 * An authenticated request.
 *
 * @param files a view of the volume that no other request shares
 */
public record Call(Request request, Caller caller, FileSystem files) {
  public Payload payload() {
    return new Payload(request, caller.seal());
  }
}
