package dev.berth.gateway.access;

import java.util.Arrays;

/** Patterns with {@code *} and {@code ?}. Unlike a regular expression, none takes long. */
final class Wildcard {
  private Wildcard() {}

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
