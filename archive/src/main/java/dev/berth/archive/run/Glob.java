package dev.berth.archive.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.tree.TreePath;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Collectors;

/**
 * A pattern as rsync's {@code --exclude} takes it. It matches the last names of a path, or the
 * whole path if it starts with {@code /} or {@code ./}. If it ends in a slash it matches only
 * directories. {@code *}, {@code ?} and {@code [a-z]} stay within a name; {@code **} does not.
 */
final class Glob {
  private final Pattern regex;
  private final boolean onlyDirectories;
  private final boolean onlyLastName;

  Glob(Bytes pattern) {
    String glob = text(pattern);
    onlyDirectories = glob.endsWith("/");
    boolean anchored = glob.startsWith("/") || glob.startsWith("./");
    glob = glob.replaceAll("^\\.?/+|/+\\z", "");
    onlyLastName = !anchored && !glob.contains("/") && !glob.contains("**");
    try {
      if (glob.isEmpty()) {
        throw new PatternSyntaxException("it names nothing", glob, 0);
      }
      String start = anchored || onlyLastName ? "" : "(?:.*/)?";
      regex = Pattern.compile(start + translate(glob), Pattern.DOTALL);
    } catch (PatternSyntaxException e) {
      throw new BerthException(
          Errno.EINVAL, "'" + pattern + "' is no pattern to exclude: " + e.getDescription(), e);
    }
  }

  boolean matches(TreePath path, boolean isDirectory) {
    return (isDirectory || !onlyDirectories)
        && regex.matcher(text(onlyLastName ? path.name().bytes() : path.toBytes())).matches();
  }

  private static String translate(String glob) {
    StringBuilder regex = new StringBuilder();
    int at = 0;
    while (at < glob.length()) {
      int classEnd = glob.charAt(at) == '[' ? classEnd(glob, at) : -1;
      if (glob.startsWith("**/", at) && (at == 0 || glob.charAt(at - 1) == '/')) {
        regex.append("(?:.*/)?");
        at += 3;
      } else if (glob.startsWith("**", at)) {
        regex.append(".*");
        at += 2;
      } else if (glob.charAt(at) == '*' || glob.charAt(at) == '?') {
        regex.append(glob.charAt(at++) == '*' ? "[^/]*" : "[^/]");
      } else if (classEnd > 0) {
        regex.append(translateClass(glob.substring(at + 1, classEnd)));
        at = classEnd + 1;
      } else {
        at += glob.charAt(at) == '\\' && at + 1 < glob.length() ? 1 : 0;
        int literal = glob.codePointAt(at);
        regex.append(quote(literal));
        at += Character.charCount(literal);
      }
    }
    return regex.toString();
  }

  /** A bracket right after the opening one, or after its negation, is a member. */
  private static int classEnd(String glob, int start) {
    boolean negated = glob.startsWith("[!", start) || glob.startsWith("[^", start);
    return glob.indexOf(']', start + (negated ? 3 : 2));
  }

  private static String translateClass(String members) {
    if (members.contains("[:")) {
      throw new PatternSyntaxException("write a range such as [0-9] for a named class", members, 0);
    }
    boolean negated = members.startsWith("!") || members.startsWith("^");
    return members
        .substring(negated ? 1 : 0)
        .codePoints()
        .mapToObj(member -> member == '-' ? "-" : quote(member))
        .collect(Collectors.joining("", negated ? "(?!/)[^" : "(?!/)[", "]"));
  }

  private static String quote(int character) {
    return "\\x{" + Integer.toHexString(character) + "}";
  }

  /** Reads each name as UTF-8 if it is, so that {@code ?} is one character; else byte by byte. */
  private static String text(Bytes path) {
    return path.asUtf8()
        .orElseGet(
            () ->
                path.split('/').stream()
                    .map(name -> name.asUtf8().orElse(new String(name.toArray(), ISO_8859_1)))
                    .collect(Collectors.joining("/")));
  }
}
