package dev.berth.gateway.s3;

import dev.berth.gateway.access.Action;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One S3 operation: the requests that are it, and all that it understands of them. A request with
 * anything more is refused, since to ignore a parameter or header would be to do something that was
 * not asked.
 *
 * @param action what the caller must be allowed
 * @param selectors the parameters, or {@code x-amz-} headers, that must be present
 * @param understood parameters and headers; one that ends in a star is a prefix, and {@code
 *     name=value} allows only that value
 */
record Route(
    String name,
    Action action,
    String method,
    Address.Level level,
    List<String> selectors,
    List<String> understood,
    Function<S3Call, Reply> operation) {

  static final String CHECKSUM =
      Stream.of(Algorithm.values()).map(Algorithm::header).collect(Collectors.joining(" "));

  /** What an operation that takes a body understands. */
  static final String BODY = CHECKSUM + " x-amz-sdk-checksum-algorithm x-amz-trailer";

  /** These say how a request travels and who sent it, and do not change what it means. */
  private static final Set<String> ALWAYS_UNDERSTOOD =
      Set.of(
          "x-id",
          "AWSAccessKeyId",
          "Expires",
          "Signature",
          "x-amz-algorithm",
          "x-amz-api-version",
          "x-amz-content-sha256",
          "x-amz-credential",
          "x-amz-date",
          "x-amz-decoded-content-length",
          "x-amz-expected-bucket-owner",
          "x-amz-expires",
          "x-amz-request-payer",
          "x-amz-signature",
          "x-amz-signedheaders",
          "x-amz-te",
          "x-amz-user-agent");

  /**
   * Reads a request as the S3 reference writes it, such as {@code PUT /bucket/key?partNumber}.
   * Words after that are headers that must be present.
   */
  static Route of(String name, String request, Function<S3Call, Reply> operation) {
    List<String> words = List.of(request.split("[ ?&]", -1));
    Address.Level level =
        switch (words.get(1)) {
          case "/" -> Address.Level.SERVICE;
          case "/bucket" -> Address.Level.BUCKET;
          case "/bucket/key" -> Address.Level.OBJECT;
          default -> throw new IllegalArgumentException(request);
        };
    List<String> selectors = words.subList(2, words.size());
    return new Route(
        name, Action.ofOperation(name), words.get(0), level, selectors, selectors, operation);
  }

  /** Adds to what is understood. Each argument holds names separated by spaces. */
  Route with(String... names) {
    List<String> all = new ArrayList<>(understood);
    all.addAll(List.of(String.join(" ", names).split(" ", -1)));
    return new Route(name, action, method, level, selectors, List.copyOf(all), operation);
  }

  /** Judges a request that has this route's method. */
  boolean matches(Request request, Address.Level addressed) {
    if (level != addressed) {
      return false;
    }
    for (String name : selectors) {
      if (isAmz(name) ? request.header(name).isEmpty() : !request.query().has(name)) {
        return false;
      }
    }
    return true;
  }

  Reply run(S3Call call) {
    call.request().trace().routed(name);
    call.query()
        .all()
        .forEach(
            (parameter, value) -> {
              // Those of x-amz- have become headers, and no other parameter may pass for one.
              if (!isAmz(parameter)
                  && (isMeaningfulHeader(parameter) || !understands(parameter, value.toString()))) {
                throw notImplemented("the parameter '" + parameter + "'");
              }
            });
    call.request()
        .headers()
        .forEach(
            (header, value) -> {
              if (isMeaningfulHeader(header) && !understands(header, value)) {
                throw notImplemented("the header " + header + ", or not with this value");
              }
            });
    return call.guard().run(action, call.address(), () -> operation.apply(call));
  }

  private boolean understands(String given, String value) {
    return ALWAYS_UNDERSTOOD.contains(given)
        || understood.stream()
            .anyMatch(
                known ->
                    known.endsWith("*")
                        ? given.regionMatches(0, known, 0, known.length() - 1)
                        : known.contains("=")
                            ? known.equals(given + "=" + value)
                            : known.equals(given));
  }

  private Refusal notImplemented(String what) {
    return ErrorCode.NOT_IMPLEMENTED.because(
        "This is not implemented: the nearest operation, "
            + name
            + ", does not take "
            + what
            + ".");
  }

  private static boolean isAmz(String name) {
    return name.regionMatches(true, 0, "x-amz-", 0, 6);
  }

  private static boolean isMeaningfulHeader(String name) {
    return isAmz(name) || Request.isCondition(name);
  }
}
