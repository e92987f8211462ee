package dev.berth.gateway.access;

import java.util.Arrays;

/** Patterns with {@code *} and {@code ?}. Unlike a regular expression, none takes long. */
final class Wildcard {
  private Wildcard() {}

  /** True only if every text that starts with the prefix matches. */
  static boolean matchesAllBelow(String pattern, String prefix) {
    return pattern.endsWith("*") && matches(pattern, prefix);
  }

  /** False only if no text that starts with the prefix matches. */
  static boolean mayMatchBelow(String pattern, String prefix) {
    String literal = pattern.split("[*?]", 2)[0];
    return literal.startsWith(prefix) || (!literal.equals(pattern) && prefix.startsWith(literal));
  }

  static boolean matches(String pattern, String text) {
    int[] wanted = pattern.codePoints().toArray();
    int[] given = text.codePoints().toArray();
    int inPattern = 0;
    int inText = 0;
    int lastStar = -1;
    int afterStar = 0;
    while (inText < given.length) {
      int next = inPattern < wanted.length ? wanted[inPattern] : -1;
      if (next == '*') {
        lastStar = inPattern++;
        afterStar = inText;
      } else if (next == '?' || next == given[inText]) {
        inPattern++;
        inText++;
      } else if (lastStar >= 0) {
        inPattern = lastStar + 1;
        inText = ++afterStar;
      } else {
        return false;
      }
    }
    return Arrays.stream(wanted, inPattern, wanted.length).allMatch(rest -> rest == '*');
  }
}
