package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.prt.format.Encoder;
import java.util.HexFormat;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * How names and segments of keys stand for each other. Entries are stored by segment, so that keys
 * list in exact order. Nearly always the two are the same bytes.
 */
public final class Spelling {
  private static final Bytes RAW = Bytes.utf8("~raw");
  private static final Bytes KEY = Bytes.utf8("~key");
  private static final Bytes SLASH = Bytes.utf8("/");
  private static final int ALIAS_HEAD_BYTES = 200;

  private Spelling() {}

  /**
   * Returns a name's segment. One that is not UTF-8 is percent-encoded and marked, and so is one
   * that looks like the result of that, so that no two names share a segment.
   */
  public static Bytes segment(Name name) {
    return needsEncoding(name) ? encode(name.bytes()).concat(RAW) : name.bytes();
  }

  public static Bytes sortKey(Bytes segment, boolean directory) {
    return directory ? segment.concat(SLASH) : segment;
  }

  /** Returns the name that has this segment, if any does. */
  public static Optional<Name> name(Bytes segment) {
    return decoded(segment).or(() -> asName(segment));
  }

  /** Returns one of the names that an entry may take if its own is no name, or is another's. */
  public static Name alias(Bytes segment, int attempt) {
    Bytes head = encode(segment);
    String tail = attempt == 0 ? "" : "~" + attempt;
    if (head.length() > ALIAS_HEAD_BYTES) {
      CRC32C hash = new CRC32C();
      hash.update(segment.toArray());
      int cut = ALIAS_HEAD_BYTES;
      while ((head.at(cut) & 0xc0) == 0x80) {
        cut--;
      }
      head = head.slice(0, cut);
      tail = "~" + HexFormat.of().toHexDigits((int) hash.getValue()) + tail;
    }
    return new Name(head.concat(Bytes.utf8(tail)).concat(KEY));
  }

  public static boolean mayBeAlias(Name name) {
    return name.bytes().endsWith(KEY);
  }

  private static boolean needsEncoding(Name name) {
    return name.bytes().asUtf8().isEmpty() || decoded(name.bytes()).isPresent();
  }

  private static Optional<Name> decoded(Bytes segment) {
    if (!segment.endsWith(RAW)) {
      return Optional.empty();
    }
    Bytes encoded = segment.slice(0, segment.length() - RAW.length());
    return asName(decode(encoded))
        .filter(name -> encode(name.bytes()).equals(encoded) && needsEncoding(name));
  }

  private static Optional<Name> asName(Bytes bytes) {
    try {
      return Optional.of(new Name(bytes));
    } catch (BerthException noName) {
      return Optional.empty();
    }
  }

  /** Percent-encodes NUL, the percent sign, and bytes that are not part of a UTF-8 character. */
  private static Bytes encode(Bytes bytes) {
    Encoder out = new Encoder();
    for (int at = 0; at < bytes.length(); ) {
      Optional<String> character =
          bytes.characterAt(at).filter(text -> !text.equals("%") && !text.equals("\0"));
      Bytes plain = Bytes.utf8(character.orElse(""));
      out.raw(
          character.isPresent()
              ? plain
              : Bytes.utf8("%" + HexFormat.of().withUpperCase().toHexDigits(bytes.at(at))));
      at += Math.max(1, plain.length());
    }
    return out.toBytes();
  }

  private static Bytes decode(Bytes encoded) {
    Encoder out = new Encoder();
    for (int at = 0; at < encoded.length(); ) {
      boolean escape =
          encoded.at(at) == '%'
              && at + 2 < encoded.length()
              && HexFormat.isHexDigit(encoded.at(at + 1))
              && HexFormat.isHexDigit(encoded.at(at + 2));
      out.u8(
          escape
              ? HexFormat.fromHexDigit(encoded.at(at + 1)) << 4
                  | HexFormat.fromHexDigit(encoded.at(at + 2))
              : encoded.at(at));
      at += escape ? 3 : 1;
    }
    return out.toBytes();
  }
}
