package dev.berth.gateway.cors;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One rule of a bucket's CORS configuration. Origins and headers may hold one star each. */
public record CorsRule(
    Optional<String> id,
    List<String> origins,
    List<String> methods,
    List<String> allowedHeaders,
    List<String> exposedHeaders,
    Optional<String> maxAgeSeconds) {
  private static final Set<String> METHODS = Set.of("GET", "HEAD", "PUT", "POST", "DELETE");
  private static final String TOKEN = "[-\\w!#$%&'+.^`|~]*";

  /** Refuses what could never match, or could not be written in a header. */
  public CorsRule {
    check(methods, METHODS::contains, "method");
    check(
        origins, origin -> origin.matches("[!-)+-~]*\\*?[!-)+-~]*") && !origin.isEmpty(), "origin");
    check(allowedHeaders, name -> name.replaceFirst("\\*", "").matches(TOKEN), "header");
    check(exposedHeaders, name -> name.equals("*") || name.matches(TOKEN), "header to expose");
    check(maxAgeSeconds.stream().toList(), age -> age.matches("[0-9]{1,9}"), "number of seconds");
  }

  /** Returns the headers that tell a browser to go on, or nothing if the rule does not apply. */
  public Optional<Map<String, String>> answer(Request request) {
    String origin = request.header("origin").orElse("");
    String method = request.header("access-control-request-method").orElse(request.method());
    List<String> asked =
        Stream.of(request.header("access-control-request-headers").orElse("").split(",", -1))
            .map(name -> name.strip().toLowerCase(Locale.ROOT))
            .filter(name -> !name.isEmpty())
            .toList();
    if (!methods.contains(method)
        || !anyMatches(origins, origin)
        || !asked.stream().allMatch(name -> anyMatches(allowedHeaders, name))) {
      return Optional.empty();
    }
    boolean anyOrigin = origins.contains("*");
    Map<String, String> headers = new HashMap<>();
    headers.put("Access-Control-Allow-Origin", anyOrigin ? "*" : origin);
    headers.put("Access-Control-Allow-Credentials", anyOrigin ? "" : "true");
    headers.put("Access-Control-Allow-Methods", String.join(", ", methods));
    headers.put("Access-Control-Allow-Headers", String.join(", ", asked));
    headers.put("Access-Control-Expose-Headers", String.join(", ", exposedHeaders));
    headers.put("Access-Control-Max-Age", maxAgeSeconds.orElse(""));
    headers.values().removeIf(String::isEmpty);
    return Optional.of(headers);
  }

  private static boolean anyMatches(List<String> patterns, String text) {
    String given = text.toLowerCase(Locale.ROOT);
    return patterns.stream()
        .map(pattern -> pattern.toLowerCase(Locale.ROOT).split("\\*", 2))
        .anyMatch(
            ends ->
                ends.length == 1
                    ? given.equals(ends[0])
                    : given.startsWith(ends[0])
                        && given.substring(ends[0].length()).endsWith(ends[1]));
  }

  private static void check(List<String> values, Predicate<String> valid, String what) {
    for (String value : values) {
      if (value.length() > 1024 || !valid.test(value)) {
        throw ErrorCode.INVALID_REQUEST.because(
            "'" + value + "' is no valid " + what + " for CORS.");
      }
    }
  }
}
