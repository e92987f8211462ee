package dev.berth.gateway.api;

import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.Request;

/** An authenticated request. */
public record Call(Request request, Caller caller, Views views) {
  /** Returns the volume as the caller sees it. */
  public ServedFileSystem files() {
    return views.of(caller.credentials());
  }

  /** Returns the superuser's view, for the gateway's own records and never for a caller's files. */
  public ServedFileSystem superuser() {
    return views.of(Credentials.ROOT);
  }

  /** Returns a writer for the request's body. It is closed with the request. */
  public ContentWriter newContent() {
    return views.newContent(caller.credentials());
  }

  public Payload payload() {
    return new Payload(request, caller.seal());
  }
}
