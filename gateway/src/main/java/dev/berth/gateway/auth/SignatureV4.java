package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Request;
import dev.berth.prt.s3.SigV4;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Checks one request against its claim of an AWS Signature Version 4. */
final class SignatureV4 {
  static final String PAYLOAD_HEADER = "x-amz-content-sha256";
  private static final String UNSIGNED = "UNSIGNED-PAYLOAD";
  private static final Pattern SHA256 = Pattern.compile("[0-9a-fA-F]{64}");
  private static final Pattern BLANKS = Pattern.compile("[ \t]+");

  private final Request request;
  private final Claim claim;
  private final Verifier verifier;

  SignatureV4(Request request, Claim claim, AccessKey key) {
    this.request = request;
    this.claim = claim;
    this.verifier = new Verifier(key.secret(), RequestTime.format(claim.time()), claim.scope());
  }

  /** Verifies all but the body, and returns what that must be checked against. */
  Seal verify(Instant now) {
    checkTime(now);
    checkCoverage();
    String payload = payloadDeclaration();
    // Clients differ on whether they sign the path as sent or re-encoded. Both name the same key.
    String path = Percent.encodePath(Percent.decode(request.rawPath()));
    String query = canonicalQuery();
    if (!matches(path, query, payload)
        && !matches(request.rawPath(), query, payload)
        // Older releases of curl sign the query as it was typed.
        && !matches(request.rawPath(), request.rawQuery(), payload)) {
      throw Verifier.mismatch();
    }
    return seal(payload, Optional.of(new SignatureChain(verifier, claim.signature())));
  }

  /** Returns what a request that has no such signature says of its body. */
  static Seal sealWithoutKey(Request request) {
    String payload = request.header(PAYLOAD_HEADER).orElse(UNSIGNED);
    if (payload.startsWith("STREAMING-AWS4")) {
      throw ErrorCode.ACCESS_DENIED.because("Signed chunks need Signature Version 4.");
    }
    return seal(payload, Optional.empty());
  }

  private void checkTime(Instant now) {
    if (claim.lifetime().isEmpty()) {
      RequestTime.checkSkew(claim.time(), now);
    } else if (now.isAfter(claim.time().plus(claim.lifetime().get()))) {
      throw ErrorCode.ACCESS_DENIED.because("Request has expired.");
    } else if (claim.time().isAfter(now.plus(RequestTime.MAX_SKEW))) {
      throw ErrorCode.ACCESS_DENIED.because("Request is not valid yet.");
    }
  }

  /** Otherwise whoever holds a URL for one upload could turn it into a copy of any object. */
  private void checkCoverage() {
    requireSigned("host");
    for (String name : request.headers().keySet()) {
      if (name.startsWith("x-amz-") && !name.equals(PAYLOAD_HEADER)) {
        requireSigned(name);
      }
    }
  }

  private void requireSigned(String header) {
    if (!claim.signedHeaders().contains(header)) {
      throw ErrorCode.ACCESS_DENIED.because("The header " + header + " must be signed.");
    }
  }

  private String payloadDeclaration() {
    if (claim.isPresigned()) {
      return request
          .header(PAYLOAD_HEADER)
          .filter(any -> claim.signedHeaders().contains(PAYLOAD_HEADER))
          .or(() -> request.query().text("X-Amz-Content-Sha256"))
          .orElse(UNSIGNED);
    }
    return request
        .header(PAYLOAD_HEADER)
        .orElseThrow(
            () ->
                ErrorCode.INVALID_REQUEST.because(
                    PAYLOAD_HEADER + " is required: the body's SHA-256, or " + UNSIGNED + "."));
  }

  private boolean matches(String path, String query, String payload) {
    String canonical =
        String.join(
            "\n",
            request.method(),
            path,
            query,
            canonicalHeaders(),
            String.join(";", claim.signedHeaders()),
            payload);
    // Python signs a header's text as UTF-8 even where it sends it as Latin-1.
    return isSigned(canonical.getBytes(ISO_8859_1)) || isSigned(canonical.getBytes(UTF_8));
  }

  private boolean isSigned(byte[] canonical) {
    return verifier.signed(claim.signature(), SigV4.ALGORITHM, SigV4.sha256(canonical));
  }

  private String canonicalQuery() {
    SortedMap<String, String> encoded = new TreeMap<>();
    request
        .query()
        .all()
        .forEach(
            (name, value) -> encoded.put(Percent.encode(Bytes.utf8(name)), Percent.encode(value)));
    encoded.remove("X-Amz-Signature");
    return encoded.entrySet().stream()
        .map(parameter -> parameter.getKey() + "=" + parameter.getValue())
        .collect(Collectors.joining("&"));
  }

  private String canonicalHeaders() {
    StringBuilder text = new StringBuilder();
    for (String name : claim.signedHeaders()) {
      String value = request.header(name).orElse("");
      if (value.contains("  ") || value.contains("\t")) {
        value = BLANKS.matcher(value).replaceAll(" ");
      }
      text.append(name).append(':').append(value).append('\n');
    }
    return text.toString();
  }

  private static Seal seal(String payload, Optional<SignatureChain> chain) {
    return switch (payload) {
      case UNSIGNED -> new Seal.None();
      case "STREAMING-UNSIGNED-PAYLOAD-TRAILER" -> new Seal.Chunked(Optional.empty(), true);
      case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" -> new Seal.Chunked(chain, false);
      case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" -> new Seal.Chunked(chain, true);
      default -> {
        if (!SHA256.matcher(payload).matches()) {
          throw ErrorCode.INVALID_ARGUMENT.because(
              PAYLOAD_HEADER + " must be a SHA-256, " + UNSIGNED + " or a streaming mode.");
        }
        yield new Seal.Whole(Bytes.of(HexFormat.of().parseHex(payload)));
      }
    };
  }
}
