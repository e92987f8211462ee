package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.client.Credentials;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Request;
import java.security.MessageDigest;
import java.time.Clock;
import java.util.Base64;
import java.util.Optional;

/** Finds out who sent a request. There is no anonymous access. Thread-safe. */
public final class Authenticator {
  private static final String BASIC = "Basic ";

  private final AccessKey rootKey;
  private final Clock clock;

  public Authenticator(AccessKey rootKey, Clock clock) {
    this.rootKey = rootKey;
    this.clock = clock;
  }

  /** Accepts Signature Version 4, in a header or a presigned URL. */
  public Caller bySignature(Request request) {
    Claim claim = claim(request);
    AccessKey key = find(claim.keyId());
    Seal seal = new SignatureV4(request, claim, key).verify(clock.instant());
    if (request.header("x-amz-security-token").isPresent()
        || request.query().has("X-Amz-Security-Token")) {
      throw ErrorCode.INVALID_TOKEN.because(
          "This server issues no session tokens. Unset AWS_SESSION_TOKEN.");
    }
    return caller(key, seal);
  }

  /** Accepts HTTP Basic too, with the access key as the user and the secret as the password. */
  public Caller bySignatureOrPassword(Request request) {
    String authorization = request.header("authorization").orElse("");
    if (!authorization.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
      return bySignature(request);
    }
    String[] userAndPassword = decodeBasic(authorization.substring(BASIC.length())).split(":", 2);
    AccessKey key = find(userAndPassword[0]);
    if (userAndPassword.length < 2
        || !MessageDigest.isEqual(
            userAndPassword[1].getBytes(UTF_8), key.secret().getBytes(UTF_8))) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("The secret key is wrong.");
    }
    return caller(key, new Seal.None());
  }

  private static Claim claim(Request request) {
    Optional<String> header = request.header("authorization");
    Query query = request.query();
    if (query.has("X-Amz-Algorithm") || query.has("X-Amz-Signature")) {
      if (header.isPresent()) {
        throw ErrorCode.INVALID_ARGUMENT.because("Sign either the URL or a header, not both.");
      }
      return Claim.fromQuery(query);
    }
    if (header.isPresent() && header.get().startsWith(Signer.ALGORITHM + " ")) {
      return Claim.fromHeader(request, header.get());
    }
    if (header.orElse("").startsWith("AWS") || query.has("AWSAccessKeyId")) {
      throw ErrorCode.NOT_IMPLEMENTED.because(
          "Only Signature Version 4 (" + Signer.ALGORITHM + ") is supported.");
    }
    throw ErrorCode.ACCESS_DENIED.because("The request carries no credentials that work here.");
  }

  private AccessKey find(String id) {
    if (!id.equals(rootKey.id())) {
      throw ErrorCode.INVALID_ACCESS_KEY_ID.because("This server has no such access key.");
    }
    return rootKey;
  }

  private static Caller caller(AccessKey key, Seal seal) {
    return new Caller(key.id(), Credentials.ROOT, seal);
  }

  private static String decodeBasic(String encoded) {
    try {
      return new String(Base64.getDecoder().decode(encoded.strip()), UTF_8);
    } catch (IllegalArgumentException notBase64) {
      throw ErrorCode.ACCESS_DENIED.because("The Basic credentials are not Base64.");
    }
  }
}
