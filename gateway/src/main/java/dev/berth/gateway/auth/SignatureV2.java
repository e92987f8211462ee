package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import dev.berth.prt.s3.SigV4;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Checks one request against an AWS Signature Version 2, in a header or in its URL. */
final class SignatureV2 {
  /** The only parameters that this version signs: all that choose an operation or its target. */
  private static final Set<String> SIGNED_PARAMETERS =
      Set.of(
          ("accelerate acl analytics attributes cors delete encryption inventory legal-hold"
                  + " lifecycle location logging metrics notification object-lock"
                  + " ownershipControls partNumber policy policyStatus publicAccessBlock"
                  + " replication requestPayment restore retention select select-type tagging"
                  + " torrent uploadId uploads versionId versioning versions website")
              .split(" ", -1));

  private final Request request;
  private final Optional<String> bucketInHost;

  SignatureV2(Request request, Optional<String> bucketInHost) {
    // Parameters that act as headers must be signed as headers, or anyone could add them.
    this.request = request.withAmzParametersAsHeaders();
    this.bucketInHost = bucketInHost;
  }

  void verifyHeader(AccessKey key, String signature, Instant now) {
    Optional<String> amzDate = request.header("x-amz-date");
    Instant time =
        amzDate
            .or(() -> request.header("date"))
            .flatMap(RequestTime::parse)
            .orElseThrow(RequestTime::missing);
    RequestTime.checkSkew(time, now);
    verify(key, signature, amzDate.isPresent() ? "" : request.header("date").orElse(""));
  }

  void verifyUrl(AccessKey key, Instant now) {
    Optional<String> signature = request.query().text("Signature");
    String expires = request.query().text("Expires").orElse("");
    if (signature.isEmpty() || !expires.matches("[0-9]{1,18}")) {
      throw ErrorCode.ACCESS_DENIED.because(
          "A signed URL needs AWSAccessKeyId, Signature, and Expires in seconds since 1970.");
    }
    if (now.getEpochSecond() > Long.parseLong(expires)) {
      throw ErrorCode.ACCESS_DENIED.because("Request has expired.");
    }
    verify(key, signature.get(), expires);
  }

  /** Tells, in constant time, whether a signature is that of a text. */
  static boolean signed(AccessKey key, String signature, byte[] text) {
    byte[] expected = SigV4.hmac("HmacSHA1", key.secret().getBytes(UTF_8), text);
    return MessageDigest.isEqual(Base64.getEncoder().encode(expected), signature.getBytes(UTF_8));
  }

  private void verify(AccessKey key, String signature, String time) {
    String head =
        String.join(
            "\n",
            request.method(),
            request.header("content-md5").orElse(""),
            request.header("content-type").orElse(""),
            time,
            amzHeaders());
    if (paths()
        .map(path -> head + path + parameters())
        .flatMap(text -> Stream.of(ISO_8859_1, UTF_8).map(text::getBytes))
        .noneMatch(text -> signed(key, signature, text))) {
      throw Verifier.mismatch();
    }
  }

  private String amzHeaders() {
    return new TreeMap<>(request.headers())
        .entrySet().stream()
            .filter(header -> header.getKey().startsWith("x-amz-"))
            .map(header -> header.getKey() + ":" + header.getValue().strip() + "\n")
            .collect(Collectors.joining());
  }

  /** Clients differ on whether a bucket's own path ends in a slash. */
  private Stream<String> paths() {
    String path = bucketInHost.map(bucket -> "/" + bucket).orElse("") + request.rawPath();
    return path.matches("/[^/]+") ? Stream.of(path, path + "/") : Stream.of(path);
  }

  private String parameters() {
    List<String> signed = new ArrayList<>();
    new TreeMap<>(request.query().all())
        .forEach(
            (name, value) -> {
              if (SIGNED_PARAMETERS.contains(name) || name.startsWith("response-")) {
                String text = new String(value.toArray(), ISO_8859_1);
                signed.add(text.isEmpty() ? name : name + "=" + text);
              }
            });
    return signed.isEmpty() ? "" : "?" + String.join("&", signed);
  }
}
