package dev.berth.gateway.http;

import java.util.Optional;

/** What has been found out about a request, for metrics and the access log. Not thread-safe. */
public final class Trace {
  private Optional<String> operation = Optional.empty();
  private Optional<String> user = Optional.empty();
  private Optional<String> error = Optional.empty();

  /** Takes a name from a routing table. The first stays, since a form goes on as a PUT. */
  public void routed(String name) {
    operation = operation.or(() -> Optional.of(name));
  }

  public void sentBy(String name) {
    user = Optional.of(name);
  }

  /** Takes the error's code, as the client is told it. */
  public void failed(String code) {
    error = Optional.of(code);
  }

  /** Returns {@code unknown} for a request that was turned away before it was routed. */
  public String operation() {
    return operation.orElse("unknown");
  }

  public Optional<String> user() {
    return user;
  }

  public Optional<String> error() {
    return error;
  }
}
