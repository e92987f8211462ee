package dev.berth.cli.tree;

import dev.berth.Bytes;
import dev.berth.cli.Json;
import dev.berth.cli.Text;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** An entry's attributes, as a line, a page or JSON. */
final class StatFormat {
  private static final Bytes ACCESS_ACL = Bytes.utf8("system.posix_acl_access");
  private static final Bytes DEFAULT_ACL = Bytes.utf8("system.posix_acl_default");
  private static final DateTimeFormatter MINUTES =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT).withZone(ZoneId.systemDefault());

  private StatFormat() {}

  /** Returns a line of {@code ls -l}. Columns have fixed widths, since a listing streams. */
  static String line(Stat stat, Bytes name, boolean human) {
    String size = human ? Text.size(stat.size()) : Long.toString(stat.size());
    return String.format(
        Locale.ROOT,
        "%-11s %3d %5s %5s %11s %s %s",
        permissions(stat),
        stat.links(),
        Integer.toUnsignedString(stat.uid()),
        Integer.toUnsignedString(stat.gid()),
        isDevice(stat) ? major(stat) + ", " + minor(stat) : size,
        MINUTES.format(stat.modified()),
        withTarget(name, stat));
  }

  static List<String> page(Node node) {
    Stat stat = node.stat();
    List<String> lines = new ArrayList<>();
    lines.add("    Path: " + withTarget(node.path(), stat));
    lines.add("    Type: " + type(stat) + (stat.isLaminated() ? ", laminated" : ""));
    lines.add(isDevice(stat) ? "  Device: " + major(stat) + ", " + minor(stat) : size(stat));
    lines.add("    Mode: " + octal(stat) + " (" + permissions(stat) + ")");
    lines.add("     Uid: " + Integer.toUnsignedString(stat.uid()));
    lines.add("     Gid: " + Integer.toUnsignedString(stat.gid()));
    lines.add("   Inode: " + stat.id().number());
    lines.add("   Links: " + stat.links());
    lines.add("Accessed: " + stat.accessed());
    lines.add("Modified: " + stat.modified());
    lines.add(" Changed: " + stat.changed());
    lines.add(" Created: " + stat.created());
    stat.xattrs().forEach((name, value) -> lines.add("   Xattr: " + name + "=" + value));
    return lines;
  }

  static Json json(Node node) {
    Stat stat = node.stat();
    Json json =
        new Json()
            .put("path", node.path())
            .put("name", node.name())
            .put("type", type(stat))
            .put("size", stat.size())
            .put("mode", octal(stat))
            .put("uid", Integer.toUnsignedLong(stat.uid()))
            .put("gid", Integer.toUnsignedLong(stat.gid()))
            .put("inode", stat.id().number())
            .put("links", stat.links())
            .put("accessed", stat.accessed().toString())
            .put("modified", stat.modified().toString())
            .put("changed", stat.changed().toString())
            .put("created", stat.created().toString());
    if (stat.type() == FileType.SYMLINK) {
      json.put("target", stat.target());
    } else if (stat.type() == FileType.REGULAR) {
      json.put("laminated", stat.isLaminated());
    } else if (isDevice(stat)) {
      json.put("major", major(stat)).put("minor", minor(stat));
    }
    return json;
  }

  static Json jsonWithXattrs(Node node) {
    List<Json> xattrs =
        node.stat().xattrs().entrySet().stream()
            .map(xattr -> new Json().put("name", xattr.getKey()).put("value", xattr.getValue()))
            .toList();
    return json(node).put("xattrs", xattrs);
  }

  /** Returns the letter that {@code find -type} uses. */
  static char letter(FileType type) {
    return switch (type) {
      case REGULAR -> 'f';
      case DIRECTORY -> 'd';
      case SYMLINK -> 'l';
      case FIFO -> 'p';
      case SOCKET -> 's';
      case CHARACTER_DEVICE -> 'c';
      case BLOCK_DEVICE -> 'b';
    };
  }

  private static String type(Stat stat) {
    return stat.type() == FileType.REGULAR
        ? "file"
        : stat.type().name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static String permissions(Stat stat) {
    StringBuilder text = new StringBuilder();
    text.append(stat.type() == FileType.REGULAR ? '-' : letter(stat.type()));
    for (int who = 0; who < 3; who++) {
      int bits = stat.mode() >> (6 - 3 * who);
      boolean special = (stat.mode() & (04000 >> who)) != 0;
      String execute = !special ? "-x" : who == 2 ? "Tt" : "Ss";
      text.append((bits & 4) == 0 ? '-' : 'r').append((bits & 2) == 0 ? '-' : 'w');
      text.append(execute.charAt(bits & 1));
    }
    boolean acl = stat.xattrs().containsKey(ACCESS_ACL) || stat.xattrs().containsKey(DEFAULT_ACL);
    return text + (acl ? "+" : "");
  }

  private static String size(Stat stat) {
    return "    Size: " + stat.size() + (stat.isDirectory() ? " entries" : "");
  }

  private static String octal(Stat stat) {
    return String.format(Locale.ROOT, "%04o", stat.mode());
  }

  private static String withTarget(Bytes name, Stat stat) {
    return name + (stat.type() == FileType.SYMLINK ? " -> " + stat.target() : "");
  }

  private static boolean isDevice(Stat stat) {
    return stat.type() == FileType.CHARACTER_DEVICE || stat.type() == FileType.BLOCK_DEVICE;
  }

  private static long major(Stat stat) {
    return ((stat.device() >>> 8) & 0xfff) | ((stat.device() >>> 32) & 0xfffff000L);
  }

  private static long minor(Stat stat) {
    return (stat.device() & 0xff) | ((stat.device() >>> 12) & 0xffffff00L);
  }
}
