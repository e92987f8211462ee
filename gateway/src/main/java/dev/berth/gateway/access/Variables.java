package dev.berth.gateway.access;

import dev.berth.gateway.auth.User;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The variables of a policy's resources and strings. Both stand for the user's name. */
final class Variables {
  private static final Pattern KNOWN = Pattern.compile("(?i)\\$\\{aws:user(name|id)}");

  private Variables() {}

  static boolean areKnown(String text) {
    return !KNOWN.matcher(text).replaceAll("").contains("${");
  }

  /** A name holds no wildcard and no slash, so it cannot widen a pattern. */
  static String fill(String text, User user) {
    return KNOWN.matcher(text).replaceAll(Matcher.quoteReplacement(user.name()));
  }
}
