package dev.berth.gateway.fs;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One entry of a POSIX ACL, between the text of {@code getfacl -n} and Linux's binary form. */
record AclEntry(Tag tag, int id, int permissions) {
  private static final int VERSION = 2;
  private static final int BYTES = 8;
  private static final int NO_ID = -1;
  private static final String LETTERS = "rwx";
  private static final Pattern TEXT = Pattern.compile("([a-z]+):([0-9]{0,10}):([r-][w-][x-])");

  /** In the order in which they are stored. */
  enum Tag {
    OWNER(0x01, "user", false),
    USER(0x02, "user", true),
    OWNING_GROUP(0x04, "group", false),
    GROUP(0x08, "group", true),
    MASK(0x10, "mask", false),
    OTHER(0x20, "other", false);

    private final int code;
    private final String word;
    private final boolean hasId;

    Tag(int code, String word, boolean hasId) {
      this.code = code;
      this.word = word;
      this.hasId = hasId;
    }

    private static Optional<Tag> find(Predicate<Tag> wanted) {
      return Stream.of(values()).filter(wanted).findFirst();
    }
  }

  static AclEntry parse(String text) {
    Supplier<Refusal> wrong = () -> malformed("'" + text + "' is not like user:1000:rw-");
    Matcher parts = TEXT.matcher(text);
    if (!parts.matches() || Long.parseLong("0" + parts.group(2)) >= Integer.toUnsignedLong(NO_ID)) {
      throw wrong.get();
    }
    boolean hasId = !parts.group(2).isEmpty();
    return new AclEntry(
        Tag.find(tag -> tag.word.equals(parts.group(1)) && tag.hasId == hasId).orElseThrow(wrong),
        hasId ? Integer.parseUnsignedInt(parts.group(2)) : NO_ID,
        Integer.parseInt(parts.group(3).replaceAll("\\w", "1").replace('-', '0'), 2));
  }

  static List<AclEntry> ofMode(int mode) {
    return List.of(
        new AclEntry(Tag.OWNER, NO_ID, mode >> 6 & 7),
        new AclEntry(Tag.OWNING_GROUP, NO_ID, mode >> 3 & 7),
        new AclEntry(Tag.OTHER, NO_ID, mode & 7));
  }

  static List<AclEntry> decode(Bytes acl) {
    ByteBuffer in = ByteBuffer.wrap(acl.toArray()).order(ByteOrder.LITTLE_ENDIAN);
    List<AclEntry> entries = new ArrayList<>();
    for (int at = Integer.BYTES; at < acl.length(); at += BYTES) {
      int code = in.getShort(at);
      Tag tag = Tag.find(each -> each.code == code).orElseThrow();
      entries.add(new AclEntry(tag, in.getInt(at + 4), in.getShort(at + 2)));
    }
    return entries;
  }

  /** Sorts the entries, and adds the mask that {@code setfacl} would if one is needed. */
  static Bytes encode(List<AclEntry> given) {
    Set<AclEntry> sorted =
        new TreeSet<>(
            Comparator.comparing(AclEntry::tag)
                .thenComparing(AclEntry::id, Integer::compareUnsigned));
    int mask = 0;
    for (AclEntry entry : given) {
      if (!sorted.add(entry)) {
        throw malformed("'" + entry + "' repeats an earlier entry");
      }
      mask |= entry.tag.hasId || entry.tag == Tag.OWNING_GROUP ? entry.permissions : 0;
    }
    if (given.stream().anyMatch(entry -> entry.tag.hasId)) {
      sorted.add(new AclEntry(Tag.MASK, NO_ID, mask));
    }
    ByteBuffer out = ByteBuffer.allocate(Integer.BYTES + BYTES * sorted.size());
    out.order(ByteOrder.LITTLE_ENDIAN).putInt(VERSION);
    for (AclEntry entry : sorted) {
      out.putShort((short) entry.tag.code).putShort((short) entry.permissions).putInt(entry.id);
    }
    return Bytes.of(out.array());
  }

  static Refusal malformed(String how) {
    return ErrorCode.INVALID_ARGUMENT.because("The ACL is not valid: " + how + ".");
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(tag.word).append(':');
    text.append(tag.hasId ? Integer.toUnsignedString(id) : "").append(':');
    for (int i = 0; i < LETTERS.length(); i++) {
      text.append((permissions & 4 >> i) == 0 ? '-' : LETTERS.charAt(i));
    }
    return text.toString();
  }
}
