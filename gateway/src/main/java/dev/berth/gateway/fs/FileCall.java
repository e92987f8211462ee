package dev.berth.gateway.fs;

import dev.berth.Bytes;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Payload;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import java.util.Optional;

/**
 * What an operation works with. It reaches the volume only through a {@link Place}.
 *
 * @param path what follows {@code /_fs} in the URL, decoded
 */
record FileCall(Call call, Bytes path, FileApi.Shared shared) {
  private static final Bytes SLASH = Bytes.utf8("/");

  Request request() {
    return call.request();
  }

  Query query() {
    return request().query();
  }

  Tars tars() {
    return shared.tars();
  }

  /** Finds the request's path. A symbolic link at its end is the file that is meant. */
  Place find() {
    return Locator.find(this, path, false);
  }

  /** Finds what the request's path leads to. */
  Place follow() {
    return Locator.find(this, path, true);
  }

  /** Does one or the other, as the {@code follow} parameter says. */
  Place findOrFollow() {
    return Locator.find(this, path, query().flag("follow", false));
  }

  /** Finds the path in the {@code to} parameter. */
  Place findDestination() {
    Bytes to = required("to");
    if (!to.startsWith(SLASH)) {
      throw ErrorCode.INVALID_ARGUMENT.because("to must be a path from the root.");
    }
    return Locator.find(this, to, false);
  }

  Payload.Received storeBody() {
    return call.payload().store(call.newContent());
  }

  boolean makesParents() {
    return query().flag("parents", false);
  }

  Bytes required(String parameter) {
    return query().bytes(parameter).orElseThrow(() -> missing(parameter));
  }

  /** Returns a parameter that must be there, and be a size or an offset in a file. */
  long requiredSize(String parameter) {
    return query().largeNumber(parameter, 0, Long.MAX_VALUE).orElseThrow(() -> missing(parameter));
  }

  /** Returns the {@code mode} parameter, if the caller may choose modes at a place. */
  Optional<Integer> mode(Place place) {
    Optional<String> octal = query().text("mode");
    if (octal.isPresent()) {
      if (!octal.get().matches("0?[0-7]{1,4}")) {
        throw ErrorCode.INVALID_ARGUMENT.because("mode must be octal, such as 0644.");
      }
      place.zone().requireUid();
    }
    return octal.map(digits -> Integer.parseInt(digits, 8));
  }

  static Refusal missing(String parameter) {
    return ErrorCode.INVALID_ARGUMENT.because("The parameter " + parameter + " is missing.");
  }
}
