package dev.berth.gateway.monitor;

import dev.berth.Errno;
import dev.berth.client.serving.OperationListener.Outcome;
import dev.berth.gateway.http.Exchange;
import dev.berth.gateway.http.Request;
import java.net.InetAddress;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An HTTP request that has ended. */
public final class Access {
  /** The error of a request whose client left, or was too slow. */
  public static final String CLIENT_LOST = "ClientLost";

  private static final int MAX_TEXT_LENGTH = 4096;

  /** Any other parameter may be a signature, or whatever a client has mistaken for one. */
  private static final Set<String> LOGGED_PARAMETERS =
      Set.of("name", "partNumber", "path", "prefix", "target", "to", "versionId");

  private final String api;
  private final Request request;
  private final Exchange.Result result;

  Access(String api, Request request, Exchange.Result result) {
    this.api = api;
    this.request = request;
    this.result = result;
  }

  /**
   * Returns what is fit for a log, in order. Each value is a {@code String} or a {@code Number}.
   */
  public Map<String, Object> fields() {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("requestId", request.id());
    request.peer().map(InetAddress::getHostAddress).ifPresent(it -> fields.put("client", it));
    request.trace().user().ifPresent(it -> fields.put("user", it));
    fields.put("api", api);
    fields.put("operation", request.trace().operation());
    fields.put("method", cut(request.method()));
    request.header("host").ifPresent(it -> fields.put("host", cut(it)));
    fields.put("path", cut(request.rawPath()));
    String query = loggedQuery();
    if (!query.isEmpty()) {
      fields.put("query", cut(query));
    }
    request
        .header("x-amz-copy-source")
        .ifPresent(it -> fields.put("copySource", cut(it.split("\\?", 2)[0])));
    fields.put("status", result.status());
    request.trace().error().ifPresent(it -> fields.put("error", it));
    fields.put("receivedBytes", result.receivedBytes());
    fields.put("sentBytes", result.sentBytes());
    fields.put("micros", result.nanos() / 1000);
    request.header("user-agent").ifPresent(it -> fields.put("userAgent", cut(it)));
    return Collections.unmodifiableMap(fields);
  }

  Outcome outcome() {
    int status = result.status();
    String error = request.trace().error().orElse("");
    if (status >= 400) {
      boolean callersFault = status < 500 || status == 501 || error.equals(Errno.EDQUOT.name());
      return callersFault ? Outcome.REFUSED : Outcome.FAILED;
    }
    if (error.equals(CLIENT_LOST)) {
      return Outcome.REFUSED;
    }
    // A reply that had begun well may have been broken off.
    return status != 0 && error.isEmpty() ? Outcome.OK : Outcome.FAILED;
  }

  private String loggedQuery() {
    return Stream.of(request.rawQuery().split("&", -1))
        .filter(pair -> LOGGED_PARAMETERS.contains(pair.split("=", 2)[0]))
        .collect(Collectors.joining("&"));
  }

  private static String cut(String text) {
    return text.length() <= MAX_TEXT_LENGTH ? text : text.substring(0, MAX_TEXT_LENGTH) + "...";
  }
}
