package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.auth.Caller.Proof;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Request;
import dev.berth.prt.s3.SigV4;
import java.security.MessageDigest;
import java.time.Clock;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Finds out who sent a request. What they may do is decided elsewhere. Thread-safe. */
public final class Authenticator {
  private static final String BASIC = "Basic ";
  private static final String V2 = "AWS ";
  private static final String TOKEN = "x-amz-security-token";

  private final AccessKey rootKey;
  private final Function<String, Optional<KeyRing.Entry>> keys;
  private final Clock clock;

  public Authenticator(
      AccessKey rootKey, Function<String, Optional<KeyRing.Entry>> keys, Clock clock) {
    this.rootKey = rootKey;
    this.keys = keys;
    this.clock = clock;
  }

  /**
   * Accepts Signature Version 4 or 2, in a header or a presigned URL. A request without any is
   * anonymous, but one with a bad signature never is.
   */
  public Caller bySignature(Request request, Optional<String> bucketInHost) {
    String header = request.header("authorization").orElse("");
    Query query = request.query();
    boolean v4Url = isPresigned(request);
    boolean v2Url = query.has("AWSAccessKeyId") || query.has("Signature");
    if (Stream.of(!header.isEmpty(), v4Url, v2Url).filter(used -> used).count() > 1) {
      throw ErrorCode.INVALID_ARGUMENT.because("Sign either the URL or a header, and only once.");
    }
    refuseToken(request.header(TOKEN).isPresent() || query.has("X-Amz-Security-Token"));
    if (v4Url || header.startsWith(SigV4.ALGORITHM + " ")) {
      Claim claim = v4Url ? Claim.fromQuery(query) : Claim.fromHeader(request, header);
      KeyRing.Entry entry = find(claim.keyId());
      Seal seal = new SignatureV4(request, claim, entry.key()).verify(clock.instant());
      return new Caller(entry.user(), v4Url ? Proof.V4_URL : Proof.V4_HEADER, seal);
    }
    if (v2Url) {
      KeyRing.Entry entry = find(query.text("AWSAccessKeyId").orElse(""));
      new SignatureV2(request, bucketInHost).verifyUrl(entry.key(), clock.instant());
      return new Caller(entry.user(), Proof.V2_URL, SignatureV4.sealWithoutKey(request));
    }
    if (header.startsWith(V2)) {
      String[] halves = header.substring(V2.length()).split(":", 2);
      if (halves.length < 2) {
        throw ErrorCode.INVALID_ARGUMENT.because("Authorization must be AWS KEY:SIGNATURE.");
      }
      KeyRing.Entry entry = find(halves[0]);
      new SignatureV2(request, bucketInHost).verifyHeader(entry.key(), halves[1], clock.instant());
      return new Caller(entry.user(), Proof.V2_HEADER, SignatureV4.sealWithoutKey(request));
    }
    if (!header.isEmpty()) {
      throw ErrorCode.ACCESS_DENIED.because("The request carries no credentials that work here.");
    }
    return new Caller(User.ANONYMOUS, Proof.NONE, SignatureV4.sealWithoutKey(request));
  }

  /** Tells whether a request claims a Signature Version 4 in its URL. */
  public static boolean isPresigned(Request request) {
    return request.query().has("X-Amz-Algorithm") || request.query().has("X-Amz-Signature");
  }

  /**
   * Accepts HTTP Basic too, with the access key as the user and the secret as the password. A
   * presigned URL is judged by its signature alone, whichever password a browser adds to it.
   */
  public Caller bySignatureOrPassword(Request request) {
    String authorization = request.header("authorization").orElse("");
    if (isPresigned(request)) {
      return bySignature(request.withoutHeaders(List.of("authorization")), Optional.empty());
    }
    if (!authorization.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
      return bySignature(withPayloadHash(request), Optional.empty());
    }
    String[] userAndPassword = decodeBasic(authorization.substring(BASIC.length())).split(":", 2);
    KeyRing.Entry entry = find(userAndPassword[0]);
    if (userAndPassword.length < 2
        || !MessageDigest.isEqual(
            userAndPassword[1].getBytes(UTF_8), entry.key().secret().getBytes(UTF_8))) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("The secret key is wrong.");
    }
    return new Caller(entry.user(), Proof.PASSWORD, SignatureV4.sealWithoutKey(request));
  }

  /**
   * Checks the signature of a browser form's policy, though not what the policy says.
   *
   * @param fields the form's fields, by their names in lower case
   * @return nothing if the form has neither a policy nor any part of a signature
   */
  public Optional<Caller> byForm(Map<String, String> fields) {
    refuseToken(fields.containsKey(TOKEN));
    UnaryOperator<String> field =
        name ->
            Optional.ofNullable(fields.get(name))
                .orElseThrow(
                    () -> ErrorCode.INVALID_ARGUMENT.because("The form lacks " + name + "."));
    boolean v4 =
        Stream.of("x-amz-algorithm", "x-amz-credential", "x-amz-signature")
            .anyMatch(fields::containsKey);
    if (!v4 && Stream.of("awsaccesskeyid", "signature", "policy").noneMatch(fields::containsKey)) {
      return Optional.empty();
    }
    String policy = field.apply("policy");
    String signature = field.apply(v4 ? "x-amz-signature" : "signature");
    KeyRing.Entry entry;
    boolean signed;
    if (v4) {
      Claim claim = Claim.fromForm(field);
      entry = find(claim.keyId());
      signed = new Verifier(entry.key().secret(), "", claim.scope()).signedText(signature, policy);
    } else {
      entry = find(field.apply("awsaccesskeyid"));
      signed = SignatureV2.signed(entry.key(), signature, policy.getBytes(UTF_8));
    }
    if (!signed) {
      throw ErrorCode.SIGNATURE_DOES_NOT_MATCH.because("The signature is not that of the policy.");
    }
    return Optional.of(
        new Caller(entry.user(), v4 ? Proof.V4_FORM : Proof.V2_FORM, new Seal.None()));
  }

  /** Older releases of curl sign the hash of an empty body without sending it. */
  private static Request withPayloadHash(Request request) {
    return request.hasBody() || request.header(SignatureV4.PAYLOAD_HEADER).isPresent()
        ? request
        : request.withHeader(SignatureV4.PAYLOAD_HEADER, SigV4.sha256(new byte[0]));
  }

  private KeyRing.Entry find(String id) {
    if (id.equals(rootKey.id())) {
      return new KeyRing.Entry(rootKey, User.ROOT);
    }
    return keys.apply(id)
        .orElseThrow(
            () -> ErrorCode.INVALID_ACCESS_KEY_ID.because("This server has no such access key."));
  }

  private static void refuseToken(boolean given) {
    if (given) {
      throw ErrorCode.INVALID_TOKEN.because(
          "This server issues no session tokens. Unset AWS_SESSION_TOKEN.");
    }
  }

  private static String decodeBasic(String encoded) {
    try {
      return new String(Base64.getDecoder().decode(encoded.strip()), UTF_8);
    } catch (IllegalArgumentException notBase64) {
      throw ErrorCode.ACCESS_DENIED.because("The Basic credentials are not Base64.");
    }
  }
}
