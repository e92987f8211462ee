package dev.berth.gateway.keys;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import java.util.Optional;

/**
 * Spells any name as UTF-8 that XML can carry, reversibly and in the same order, so that a listing
 * can seek and stream whatever the names are.
 *
 * <p>A character is plain unless it is U+FFFE, U+FFFF or U+10FFFF. A name of plain characters is
 * its own spelling. Any other is cut before its first byte that starts no plain character, and
 * spelled as: the head; the greatest plain character that sorts before the tail; U+10FFFF; and the
 * tail read as Latin-1. The two inserted characters put it after every name that it follows as
 * bytes, and before the others.
 */
final class NameEscape {
  private static final int MARK = Character.MAX_CODE_POINT;
  private static final String MARK_TEXT = Character.toString(MARK);

  private NameEscape() {}

  /** Spells a name or a sort key. The result never sorts after its argument. */
  static Bytes escape(Bytes name) {
    int cut = plainLength(name);
    if (cut == name.length()) {
      return name;
    }
    Bytes tail = name.slice(cut, name.length());
    String spelled =
        Character.toString(plainBefore(tail)) + MARK_TEXT + new String(tail.toArray(), ISO_8859_1);
    return name.slice(0, cut).concat(Bytes.utf8(spelled));
  }

  /** Returns the bytes that have this spelling, if any do. */
  static Optional<Bytes> unescape(Bytes spelling) {
    String text = new String(spelling.toArray(), UTF_8);
    int mark = text.indexOf(MARK_TEXT);
    Bytes name = spelling;
    if (mark > 0) {
      Bytes head = Bytes.utf8(text.substring(0, text.offsetByCodePoints(mark, -1)));
      name = head.concat(Bytes.of(text.substring(mark + MARK_TEXT.length()).getBytes(ISO_8859_1)));
    }
    return Optional.of(name).filter(candidate -> escape(candidate).equals(spelling));
  }

  private static int plainLength(Bytes name) {
    int at = 0;
    while (at < name.length()) {
      int lead = name.at(at) & 0xff;
      int end =
          Math.min(name.length(), at + (lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
      if (lead >= 0x80
          && name.slice(at, end).asUtf8().filter(text -> isPlain(text.codePointAt(0))).isEmpty()) {
        break;
      }
      at = end;
    }
    return at;
  }

  /** UTF-8 sorts as code points do, so bisection finds it. */
  private static int plainBefore(Bytes tail) {
    int below = 0x7f;
    int above = MARK;
    while (above - below > 1) {
      int middle = (below + above) >>> 1;
      if (Bytes.utf8(Character.toString(plainAtMost(middle))).compareTo(tail) < 0) {
        below = middle;
      } else {
        above = middle;
      }
    }
    return plainAtMost(below);
  }

  private static int plainAtMost(int codePoint) {
    int plain = codePoint;
    while (!isPlain(plain)) {
      plain--;
    }
    return plain;
  }

  private static boolean isPlain(int codePoint) {
    return codePoint < Character.MIN_SURROGATE
        || (codePoint > Character.MAX_SURROGATE && codePoint < 0xfffe)
        || (codePoint > 0xffff && codePoint < MARK);
  }
}
