package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * One operation of the file API. The path is always the file's, so the method and the {@code op}
 * parameter choose the operation: GET looks, PUT and DELETE can be repeated, and POST is the rest.
 *
 * @param op empty for the operations on a file's bytes as a whole
 * @param understood the parameters, and the headers among those that change a request's meaning
 */
record FileRoute(
    String method, String op, Set<String> understood, Function<FileCall, Reply> operation) {
  private static final String GUARD = "if-match if-none-match";
  private static final String READ =
      GUARD + " if-modified-since if-unmodified-since if-range range";

  static final List<FileRoute> ALL =
      List.of(
          route("GET", "", Reads::bytes, READ),
          route("GET", "stat", Reads::stat, "follow"),
          route("GET", "list", Reads::list, "limit after"),
          route("PUT", "", Changes::write, "mode parents " + GUARD),
          route("POST", "mkdir", Changes::mkdir, "mode parents"),
          route("POST", "rename", Changes::rename, "to replace"),
          route("DELETE", "", Changes::delete, "if-match"));

  static FileRoute select(Request request) {
    String method = request.method().equals("HEAD") ? "GET" : request.method();
    String op = request.query().text("op").orElse("");
    return ALL.stream()
        .filter(route -> route.method.equals(method) && route.op.equals(op))
        .findFirst()
        .orElseThrow(
            () ->
                new BerthException(
                    Errno.ENOTSUP,
                    "there is no such operation; there are "
                        + ALL.stream().map(FileRoute::toString).collect(Collectors.joining(", "))));
  }

  Reply run(FileCall call) {
    for (String parameter : call.query().all().keySet()) {
      boolean general = parameter.equals("op") || parameter.startsWith("X-Amz-");
      if (!general && (Request.isCondition(parameter) || !understood.contains(parameter))) {
        throw new BerthException(Errno.EINVAL, this + " takes no parameter '" + parameter + "'");
      }
    }
    for (String header : call.request().headers().keySet()) {
      if (Request.isCondition(header) && !understood.contains(header)) {
        throw new BerthException(Errno.ENOTSUP, this + " takes no header " + header);
      }
    }
    return operation.apply(call);
  }

  @Override
  public String toString() {
    return op.isEmpty() ? method : method + " ?op=" + op;
  }

  private static FileRoute route(
      String method, String op, Function<FileCall, Reply> operation, String names) {
    return new FileRoute(method, op, Set.of(names.split(" ", -1)), operation);
  }
}
