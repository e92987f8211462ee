package dev.berth.archive.tar;

import dev.berth.Bytes;
import dev.berth.archive.posix.Host;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Translates a POSIX ACL between Linux's binary form and the text that tar carries. */
final class AclText {
  private static final int VERSION = 2;
  private static final int OWNER = 0x01;
  private static final int USER = 0x02;
  private static final int OWNING_GROUP = 0x04;
  private static final int GROUP = 0x08;
  private static final int MASK = 0x10;
  private static final int OTHER = 0x20;
  private static final int NO_ID = -1;

  /** The owner, the group and the others: an ACL of only these says no more than the mode. */
  static final int MINIMAL_BYTES = 4 + 3 * 8;

  /** A tag, a name or id, permissions, and the id that star and bsdtar add after a name. */
  private static final Pattern ENTRY =
      Pattern.compile("([ugmo])[a-z]*:(?:([^:]*):)?([rwx-]{1,3})(?::(\\d+))?\\s*(?:#.*)?");

  private record Entry(int tag, int permissions, int id) {}

  private AclText() {}

  static String format(Bytes acl) {
    ByteBuffer entries = ByteBuffer.wrap(acl.toArray()).order(ByteOrder.LITTLE_ENDIAN).position(4);
    StringBuilder text = new StringBuilder();
    while (entries.remaining() >= 8) {
      int tag = entries.getChar();
      int permissions = entries.getChar();
      String id = Integer.toUnsignedString(entries.getInt());
      text.append(
              switch (tag) {
                case OWNER -> "user::";
                case USER -> "user:" + id + ":";
                case OWNING_GROUP -> "group::";
                case GROUP -> "group:" + id + ":";
                case MASK -> "mask::";
                default -> "other::";
              })
          .append((permissions & 4) == 0 ? '-' : 'r')
          .append((permissions & 2) == 0 ? '-' : 'w')
          .append((permissions & 1) == 0 ? '-' : 'x')
          .append('\n');
    }
    return text.toString();
  }

  /** Looks names up on this machine, and fails with IllegalArgumentException if one is unknown. */
  static Bytes parse(String text) {
    List<Entry> entries =
        text.replace(',', '\n')
            .lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .map(AclText::parseEntry)
            .sorted(
                Comparator.comparingInt(Entry::tag)
                    .thenComparing(Entry::id, Integer::compareUnsigned))
            .toList();
    ByteBuffer acl = ByteBuffer.allocate(4 + 8 * entries.size()).order(ByteOrder.LITTLE_ENDIAN);
    acl.putInt(VERSION);
    for (Entry entry : entries) {
      acl.putChar((char) entry.tag).putChar((char) entry.permissions).putInt(entry.id);
    }
    return Bytes.of(acl.array());
  }

  private static Entry parseEntry(String line) {
    Matcher entry = ENTRY.matcher(line);
    if (!entry.matches()) {
      throw new IllegalArgumentException("'" + PaxRecords.raw(line) + "' is no ACL entry");
    }
    String who = entry.group(4) != null ? entry.group(4) : entry.group(2);
    int permissions = 0;
    for (char letter : entry.group(3).replace("-", "").toCharArray()) {
      permissions |= 1 << "xwr".indexOf(letter);
    }
    boolean named = who != null && !who.isEmpty();
    return switch (entry.group(1)) {
      case "u" ->
          new Entry(named ? USER : OWNER, permissions, named ? id(who, Host::userId) : NO_ID);
      case "g" ->
          new Entry(
              named ? GROUP : OWNING_GROUP, permissions, named ? id(who, Host::groupId) : NO_ID);
      case "m" -> new Entry(MASK, permissions, NO_ID);
      default -> new Entry(OTHER, permissions, NO_ID);
    };
  }

  private static int id(String who, Function<Bytes, OptionalInt> lookup) {
    if (who.chars().allMatch(Character::isDigit)) {
      return Integer.parseUnsignedInt(who);
    }
    Bytes name = PaxRecords.raw(who);
    return lookup
        .apply(name)
        .orElseThrow(
            () -> new IllegalArgumentException("'" + name + "' is unknown on this machine"));
  }
}
