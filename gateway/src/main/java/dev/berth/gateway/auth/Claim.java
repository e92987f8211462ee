package dev.berth.gateway.auth;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Request;
import dev.berth.prt.s3.SigV4;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a request says about its own Signature Version 4, well-formed but not yet believed.
 *
 * @param scope the day, region, service and terminator, joined by slashes
 * @param lifetime for how long a presigned URL is good; nothing if a header holds the signature
 */
record Claim(
    String keyId,
    String scope,
    Instant time,
    List<String> signedHeaders,
    String signature,
    Optional<Duration> lifetime) {

  private static final Duration MAX_LIFETIME = Duration.ofDays(7);
  private static final Pattern CREDENTIAL =
      Pattern.compile("([^/]+)/([0-9]{8}/[^/]*/s3/aws4_request)");

  static Claim fromHeader(Request request, String authorization) {
    Map<String, String> fields = new HashMap<>();
    for (String field : authorization.substring(SigV4.ALGORITHM.length()).split(",", -1)) {
      String[] halves = field.strip().split("=", 2);
      fields.put(halves[0], halves.length == 2 ? halves[1] : "");
    }
    Instant time =
        request
            .header("x-amz-date")
            .or(() -> request.header("date"))
            .flatMap(RequestTime::parse)
            .orElseThrow(RequestTime::missing);
    return of(name -> Optional.ofNullable(fields.get(name)), time, Optional.empty());
  }

  static Claim fromQuery(Query query) {
    ErrorCode malformed = ErrorCode.AUTHORIZATION_QUERY_PARAMETERS_ERROR;
    if (!query.text("X-Amz-Algorithm").orElse("").equals(SigV4.ALGORITHM)) {
      throw malformed.because("X-Amz-Algorithm must be " + SigV4.ALGORITHM + ".");
    }
    Instant time =
        query
            .text("X-Amz-Date")
            .flatMap(RequestTime::parse)
            .orElseThrow(() -> malformed.because("X-Amz-Date must be like 20250131T235959Z."));
    Duration lifetime =
        query
            .text("X-Amz-Expires")
            .filter(seconds -> seconds.matches("-?[0-9]{1,9}"))
            .map(seconds -> Duration.ofSeconds(Long.parseLong(seconds)))
            .filter(given -> given.compareTo(MAX_LIFETIME) <= 0)
            .orElseThrow(() -> malformed.because("X-Amz-Expires must be 0 to 604800 seconds."));
    return of(name -> query.text("X-Amz-" + name), time, Optional.of(lifetime));
  }

  /** A form signs no headers, and its policy says when it expires. */
  static Claim fromForm(UnaryOperator<String> field) {
    Matcher credential = CREDENTIAL.matcher(field.apply("x-amz-credential"));
    Optional<Instant> time = RequestTime.parse(field.apply("x-amz-date"));
    if (!field.apply("x-amz-algorithm").equals(SigV4.ALGORITHM)
        || !credential.matches()
        || time.isEmpty()) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          "The form's x-amz-algorithm, x-amz-credential or x-amz-date is malformed.");
    }
    return new Claim(
        credential.group(1),
        credential.group(2),
        time.get(),
        List.of(),
        field.apply("x-amz-signature"),
        Optional.empty());
  }

  boolean isPresigned() {
    return lifetime.isPresent();
  }

  private static Claim of(
      Function<String, Optional<String>> fields, Instant time, Optional<Duration> lifetime) {
    ErrorCode malformed =
        lifetime.isPresent()
            ? ErrorCode.AUTHORIZATION_QUERY_PARAMETERS_ERROR
            : ErrorCode.AUTHORIZATION_HEADER_MALFORMED;
    UnaryOperator<String> field =
        name -> fields.apply(name).orElseThrow(() -> malformed.because(name + " is missing."));
    Matcher credential = CREDENTIAL.matcher(field.apply("Credential"));
    if (!credential.matches()) {
      throw malformed.because("The credential must be KEY/YYYYMMDD/REGION/s3/aws4_request.");
    }
    if (!RequestTime.format(time).regionMatches(0, credential.group(2), 0, 8)) {
      throw malformed.because("The credential's day is not that of the request.");
    }
    return new Claim(
        credential.group(1),
        credential.group(2),
        time,
        List.of(field.apply("SignedHeaders").split(";", -1)),
        field.apply("Signature"),
        lifetime);
  }
}
