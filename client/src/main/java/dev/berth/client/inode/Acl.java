package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A POSIX access control list, read from and written to Linux's extended-attribute form. */
final class Acl {
  static final Bytes ACCESS = Bytes.utf8("system.posix_acl_access");
  static final Bytes DEFAULT = Bytes.utf8("system.posix_acl_default");

  private static final int VERSION = 2;
  private static final int RULE_BYTES = 8;
  private static final int NO_ID = -1;

  private static final int OWNER = 0x01;
  private static final int USER = 0x02;
  private static final int OWNING_GROUP = 0x04;
  private static final int GROUP = 0x08;
  private static final int MASK = 0x10;
  private static final int OTHER = 0x20;

  private record Rule(int tag, int permissions, int id) {}

  private final List<Rule> rules;

  private Acl(List<Rule> rules) {
    this.rules = rules;
  }

  static Optional<Acl> of(Inode inode, Bytes which) {
    return Optional.ofNullable(inode.notes().xattrs().get(which)).flatMap(Acl::parse);
  }

  /** Parses and checks an ACL. One without rules stands for none. */
  static Optional<Acl> parse(Bytes value) {
    ByteBuffer in = ByteBuffer.wrap(value.toArray()).order(ByteOrder.LITTLE_ENDIAN);
    if (!value.isEmpty()
        && (value.length() % RULE_BYTES != Integer.BYTES || in.getInt() != VERSION)) {
      throw invalid("it is not in Linux's binary form");
    }
    List<Rule> rules = new ArrayList<>();
    int tags = 0;
    while (in.hasRemaining()) {
      int tag = in.getShort();
      int permissions = in.getShort();
      int id = in.getInt();
      boolean named = tag == USER || tag == GROUP;
      boolean inOrder = named ? tag >= Integer.highestOneBit(tags) : tag > tags;
      if (Integer.bitCount(tag) != 1 || tag > OTHER || (permissions & ~7) != 0 || !inOrder) {
        throw invalid("a rule is unknown, repeated or out of order");
      }
      tags |= tag;
      rules.add(new Rule(tag, permissions, named ? id : NO_ID));
    }
    int required = OWNER | OWNING_GROUP | OTHER | ((tags & (USER | GROUP)) != 0 ? MASK : 0);
    if (tags != 0 && (tags & required) != required) {
      throw invalid("it lacks a rule for the owner, the group, others or the mask");
    }
    return rules.isEmpty() ? Optional.empty() : Optional.of(new Acl(rules));
  }

  Bytes toBytes() {
    ByteBuffer out =
        ByteBuffer.allocate(Integer.BYTES + RULE_BYTES * rules.size())
            .order(ByteOrder.LITTLE_ENDIAN);
    out.putInt(VERSION);
    rules.forEach(
        rule ->
            out.putShort((short) rule.tag())
                .putShort((short) rule.permissions())
                .putInt(rule.id()));
    return Bytes.of(out.array());
  }

  /** Returns whether it says more than a mode can. */
  boolean isExtended() {
    return rules.stream().anyMatch(rule -> rule.tag() == MASK);
  }

  /** Returns the nine permission bits that stand for it. */
  int mode() {
    return permissions(OWNER) << 6 | permissions(groupClass()) << 3 | permissions(OTHER);
  }

  Acl withMode(int mode) {
    Map<Integer, Integer> bits =
        Map.of(OWNER, mode >> 6 & 7, groupClass(), mode >> 3 & 7, OTHER, mode & 7);
    return new Acl(
        rules.stream()
            .map(
                rule ->
                    new Rule(
                        rule.tag(), bits.getOrDefault(rule.tag(), rule.permissions()), rule.id()))
            .toList());
  }

  /** Decides for a caller who is not the owner. */
  boolean grants(Credentials caller, int owningGroup, int wanted) {
    boolean withinMask = (permissions(groupClass()) & wanted) == wanted;
    boolean inAGroup = false;
    for (Rule rule : rules) {
      boolean enough = (rule.permissions() & wanted) == wanted;
      if (rule.tag() == USER && rule.id() == caller.uid()) {
        return enough && withinMask;
      }
      if ((rule.tag() == OWNING_GROUP && caller.inGroup(owningGroup))
          || (rule.tag() == GROUP && caller.inGroup(rule.id()))) {
        if (enough) {
          return withinMask;
        }
        inAGroup = true;
      }
    }
    return !inAGroup && (permissions(OTHER) & wanted) == wanted;
  }

  private int groupClass() {
    return isExtended() ? MASK : OWNING_GROUP;
  }

  private int permissions(int tag) {
    return rules.stream().filter(rule -> rule.tag() == tag).findFirst().orElseThrow().permissions();
  }

  private static BerthException invalid(String why) {
    return new BerthException(Errno.EINVAL, "the ACL is not valid: " + why);
  }
}
