package dev.berth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An immutable string of bytes, ordered as unsigned values like S3 keys. */
public final class Bytes implements Comparable<Bytes> {
  public static final Bytes EMPTY = new Bytes(new byte[0]);

  private final byte[] bytes;

  private Bytes(byte[] bytes) {
    this.bytes = bytes;
  }

  public static Bytes of(byte[] bytes) {
    return new Bytes(bytes.clone());
  }

  /** Copies the bytes from index {@code from} up to, not including, {@code to}. */
  public static Bytes of(byte[] bytes, int from, int to) {
    Objects.checkFromToIndex(from, to, bytes.length);
    return new Bytes(Arrays.copyOfRange(bytes, from, to));
  }

  public static Bytes utf8(String text) {
    return new Bytes(text.getBytes(UTF_8));
  }

  public int length() {
    return bytes.length;
  }

  public boolean isEmpty() {
    return bytes.length == 0;
  }

  public byte at(int index) {
    return bytes[index];
  }

  public Bytes slice(int from, int to) {
    return of(bytes, from, to);
  }

  public Bytes concat(Bytes tail) {
    byte[] joined = Arrays.copyOf(bytes, bytes.length + tail.bytes.length);
    tail.copyTo(joined, bytes.length);
    return new Bytes(joined);
  }

  /** Cuts at each {@code separator}, an ASCII character. Empty pieces are kept. */
  public List<Bytes> split(char separator) {
    List<Bytes> pieces = new ArrayList<>();
    int start = 0;
    for (int end = 0; end <= bytes.length; end++) {
      if (end == bytes.length || bytes[end] == separator) {
        pieces.add(slice(start, end));
        start = end + 1;
      }
    }
    return pieces;
  }

  public boolean startsWith(Bytes prefix) {
    int length = prefix.bytes.length;
    return length <= bytes.length && Arrays.equals(bytes, 0, length, prefix.bytes, 0, length);
  }

  public boolean endsWith(Bytes suffix) {
    int from = bytes.length - suffix.bytes.length;
    return from >= 0
        && Arrays.equals(bytes, from, bytes.length, suffix.bytes, 0, suffix.bytes.length);
  }

  /** Returns the character that starts at an index, or nothing if no valid UTF-8 does. */
  public Optional<String> characterAt(int index) {
    int lead = bytes[index] & 0xff;
    int length = lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    return slice(index, Math.min(bytes.length, index + length)).asUtf8();
  }

  public void copyTo(byte[] target, int offset) {
    System.arraycopy(bytes, 0, target, offset, bytes.length);
  }

  public byte[] toArray() {
    return bytes.clone();
  }

  /** Returns the text that these bytes spell, or nothing if they are not valid UTF-8. */
  public Optional<String> asUtf8() {
    String text = new String(bytes, UTF_8);
    boolean exact = text.indexOf(0xFFFD) < 0 || Arrays.equals(text.getBytes(UTF_8), bytes);
    return exact ? Optional.of(text) : Optional.empty();
  }

  @Override
  public int compareTo(Bytes other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  /**
   * Returns text that is safe in a terminal or a log. A backslash is doubled. Bytes that are not
   * UTF-8, and those of control and formatting characters, appear as {@code \xNN}.
   */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(bytes.length);
    int at = 0;
    while (at < bytes.length) {
      if (bytes[at] >= ' ' && bytes[at] <= '~' && bytes[at] != '\\') {
        text.append((char) bytes[at++]);
        continue;
      }
      Optional<String> character = characterAt(at).filter(Bytes::isPrintable);
      if (character.isPresent()) {
        text.append(character.get().replace("\\", "\\\\"));
        at += character.get().getBytes(UTF_8).length;
      } else {
        text.append("\\x").append(HexFormat.of().toHexDigits(bytes[at++]));
      }
    }
    return text.toString();
  }

  private static boolean isPrintable(String character) {
    return switch (Character.getType(character.codePointAt(0))) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          false;
      default -> true;
    };
  }
}
