package dev.berth.gateway.http;

import dev.berth.Bytes;
import java.util.HexFormat;

/** The percent-encoding of URLs, between text and raw bytes. */
public final class Percent {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private Percent() {}

  /** Encodes every byte but letters, digits and {@code -._~}. */
  public static String encode(Bytes bytes) {
    StringBuilder text = new StringBuilder(bytes.length());
    for (int i = 0; i < bytes.length(); i++) {
      byte next = bytes.at(i);
      if (next > 0 && (Character.isLetterOrDigit(next) || "-._~".indexOf(next) >= 0)) {
        text.append((char) next);
      } else {
        text.append('%').append(HEX.toHexDigits(next));
      }
    }
    return text.toString();
  }

  /** Encodes as {@link #encode} does, but leaves slashes. */
  public static String encodePath(Bytes bytes) {
    return encode(bytes).replace("%2F", "/");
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
