package dev.berth.prt.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The steps of AWS Signature Version 4 that a client and a server both take. */
public final class SigV4 {
  public static final String ALGORITHM = "AWS4-HMAC-SHA256";

  private static final String HMAC = "HmacSHA256";
  private static final HexFormat ESCAPES = HexFormat.of().withUpperCase();

  private SigV4() {}

  /** Derives the key for a scope, which is {@code day/region/service/aws4_request}. */
  public static Bytes key(String secret, String scope) {
    byte[] key = ("AWS4" + secret).getBytes(UTF_8);
    for (String step : scope.split("/", -1)) {
      key = hmac(HMAC, key, step.getBytes(UTF_8));
    }
    return Bytes.of(key);
  }

  /** Returns a text's signature, in hex. */
  public static String sign(Bytes key, String text) {
    return HexFormat.of().formatHex(hmac(HMAC, key.toArray(), text.getBytes(UTF_8)));
  }

  public static String sha256(byte[] bytes) {
    return sha256(List.of(bytes));
  }

  /** Returns the hash of some parts in a row, in hex. */
  public static String sha256(List<byte[]> parts) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      parts.forEach(digest::update);
      return HexFormat.of().formatHex(digest.digest());
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime lacks SHA-256", e);
    }
  }

  public static byte[] hmac(String algorithm, byte[] key, byte[] text) {
    try {
      Mac mac = Mac.getInstance(algorithm);
      mac.init(new SecretKeySpec(key, algorithm));
      return mac.doFinal(text);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime lacks " + algorithm, e);
    }
  }

  /** Percent-encodes every byte but letters, digits and {@code -._~}. */
  public static String escape(Bytes bytes) {
    StringBuilder text = new StringBuilder(bytes.length());
    for (int i = 0; i < bytes.length(); i++) {
      byte next = bytes.at(i);
      if (next > 0 && (Character.isLetterOrDigit(next) || "-._~".indexOf(next) >= 0)) {
        text.append((char) next);
      } else {
        text.append('%').append(ESCAPES.toHexDigits(next));
      }
    }
    return text.toString();
  }

  /** Encodes as {@link #escape} does, but leaves slashes. */
  public static String escapePath(Bytes bytes) {
    return escape(bytes).replace("%2F", "/");
  }
}
