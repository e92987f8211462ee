package dev.berth.cli;

import dev.berth.Bytes;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One line of a configuration file that says something. What could be misread is refused with a
 * {@link UsageException}, which never repeats a value, since that may be a misplaced secret.
 */
sealed interface ConfigLine {
  /** {@code [name]}. */
  record Section(String name) implements ConfigLine {}

  /** {@code name = value}. */
  record Assignment(String name, String value) implements ConfigLine {}

  /** Returns nothing for an empty line or a comment. Names come in lower case, with dashes. */
  static Optional<ConfigLine> parse(Bytes line) {
    String text = trim(Arguments.encode(line));
    if (text.indexOf('\r') >= 0) {
      throw new UsageException("the line endings are mixed; save the file again with one kind");
    } else if (text.isEmpty() || text.startsWith("#") || text.startsWith(";")) {
      return Optional.empty();
    } else if (line.asUtf8().isEmpty()) {
      throw new UsageException("this is not UTF-8; save the file as UTF-8");
    }
    Matcher section = Pattern.compile("\\[([^\\]]*)\\]\\h*([#;].*)?").matcher(text);
    if (section.matches()) {
      return Optional.of(new Section(name(section.group(1))));
    }
    int equals = text.indexOf('=');
    if (equals <= 0) {
      throw new UsageException("expected 'name = value'");
    }
    return Optional.of(
        new Assignment(name(text.substring(0, equals)), value(trim(text.substring(equals + 1)))));
  }

  private static String name(String text) {
    return trim(text).toLowerCase(Locale.ROOT).replace('_', '-').replaceFirst("^--", "");
  }

  private static String value(String text) {
    // A word processor curls the quotes.
    int quote = text.isEmpty() ? -1 : "\"'“‘".indexOf(text.charAt(0));
    if (quote >= 0) {
      int close = text.indexOf("\"'”’".charAt(quote), 1);
      if (close < 0 || !text.substring(close + 1).matches("\\h*([#;].*)?")) {
        throw new UsageException("a value that starts with a quote must end with it");
      }
      return text.substring(1, close);
    }
    String value = trim(text.replaceFirst("(?s)(^|\\h)[#;].*", ""));
    if (value.startsWith("~") || Pattern.compile("\\$[{A-Z]").matcher(value).find()) {
      throw new UsageException(
          "'~' and variables are not expanded; write the value out, or quote it if it is meant so");
    }
    return value;
  }

  /**
   * Unlike {@code strip}, this drops what comes unseen with pasted text and joined files: no-break
   * and zero-width spaces, byte-order marks, form feeds and the end mark of DOS.
   */
  private static String trim(String text) {
    String unseen = "[\\h\\p{Cf}\\r\\f\\x1a]";
    return text.replaceAll("^" + unseen + "+|(?<!" + unseen + ")" + unseen + "+\\z", "");
  }
}
