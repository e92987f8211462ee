package dev.berth.gateway.auth;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Memo;
import dev.berth.gateway.http.Refusal;
import dev.berth.prt.s3.SigV4;
import java.security.MessageDigest;
import java.util.List;

/**
 * Checks signatures with the key that Signature Version 4 derives for one day, region and service.
 */
final class Verifier {

  /** By secret and scope. The secret is the server's own copy, and never a caller's guess. */
  private static final Memo<List<String>, Bytes> KEYS =
      new Memo<>(of -> SigV4.key(of.get(0), of.get(1)));

  private final String timestamp;
  private final String scope;
  private final Bytes key;

  Verifier(String secret, String timestamp, String scope) {
    this.timestamp = timestamp;
    this.scope = scope;
    this.key = KEYS.of(List.of(secret, scope));
  }

  /** Tells, in constant time, whether a signature is that of these lines. */
  boolean signed(String signature, String kind, String... lines) {
    return signedText(
        signature, String.join("\n", kind, timestamp, scope, String.join("\n", lines)));
  }

  boolean signedText(String signature, String text) {
    String expected = SigV4.sign(key, text);
    return MessageDigest.isEqual(expected.getBytes(US_ASCII), signature.getBytes(US_ASCII));
  }

  static Refusal mismatch() {
    return ErrorCode.SIGNATURE_DOES_NOT_MATCH.because(
        "The signature does not match the request. Check the secret key, and that no proxy"
            + " changes the host, the path or a signed header.");
  }
}
