package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Memo;
import dev.berth.gateway.http.Refusal;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs with the key that Signature Version 4 derives for one day, region and service. */
final class Signer {
  static final String ALGORITHM = "AWS4-HMAC-SHA256";

  /** By secret and scope. The secret is the server's own copy, and never a caller's guess. */
  private static final Memo<List<String>, byte[]> KEYS =
      new Memo<>(of -> derive(of.get(0), of.get(1)));

  private final String timestamp;
  private final String scope;
  private final byte[] key;

  Signer(String secret, String timestamp, String scope) {
    this.timestamp = timestamp;
    this.scope = scope;
    this.key = KEYS.of(List.of(secret, scope));
  }

  private static byte[] derive(String secret, String scope) {
    byte[] derived = ("AWS4" + secret).getBytes(UTF_8);
    for (String step : scope.split("/", -1)) {
      derived = hmac(derived, step);
    }
    return derived;
  }

  /** Tells, in constant time, whether a signature is that of these lines. */
  boolean signed(String signature, String kind, String... lines) {
    return signedText(
        signature, String.join("\n", kind, timestamp, scope, String.join("\n", lines)));
  }

  boolean signedText(String signature, String text) {
    String expected = HexFormat.of().formatHex(hmac(key, text));
    return MessageDigest.isEqual(expected.getBytes(US_ASCII), signature.getBytes(US_ASCII));
  }

  static String sha256(byte[] bytes) {
    return HexFormat.of().formatHex(Algorithm.SHA256.hash(bytes).toArray());
  }

  static Refusal mismatch() {
    return ErrorCode.SIGNATURE_DOES_NOT_MATCH.because(
        "The signature does not match the request. Check the secret key, and that no proxy"
            + " changes the host, the path or a signed header.");
  }

  private static byte[] hmac(byte[] key, String text) {
    return hmac("HmacSHA256", key, text.getBytes(UTF_8));
  }

  static byte[] hmac(String algorithm, byte[] key, byte[] text) {
    try {
      Mac mac = Mac.getInstance(algorithm);
      mac.init(new SecretKeySpec(key, algorithm));
      return mac.doFinal(text);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime lacks " + algorithm, e);
    }
  }
}
