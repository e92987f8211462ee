package dev.berth.gateway.http;

import dev.berth.Bytes;
import dev.berth.prt.s3.SigV4;
import java.util.HexFormat;

/** The percent-encoding of URLs, between text and raw bytes. */
public final class Percent {

  private Percent() {}

  /** Encodes every byte but letters, digits and {@code -._~}. */
  public static String encode(Bytes bytes) {
    return SigV4.escape(bytes);
  }

  /** Encodes as {@link #encode} does, but leaves slashes. */
  public static String encodePath(Bytes bytes) {
    return SigV4.escapePath(bytes);
  }

  /** Decodes text in which each character stands for one byte. A plus sign stays a plus sign. */
  public static Bytes decode(String text) {
    byte[] bytes = new byte[text.length()];
    int length = 0;
    int at = 0;
    while (at < text.length()) {
      if (text.charAt(at) != '%') {
        bytes[length++] = (byte) text.charAt(at++);
      } else if (at + 2 < text.length()
          && HexFormat.isHexDigit(text.charAt(at + 1))
          && HexFormat.isHexDigit(text.charAt(at + 2))) {
        bytes[length++] = (byte) HexFormat.fromHexDigits(text, at + 1, at + 3);
        at += 3;
      } else {
        throw ErrorCode.INVALID_URI.because("A % in the URL is not followed by two hex digits.");
      }
    }
    return Bytes.of(bytes, 0, length);
  }
}
