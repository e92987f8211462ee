package dev.berth.cli.tree;

import dev.berth.Bytes;
import dev.berth.cli.Arguments;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import picocli.CommandLine.TypeConversionException;

/**
 * A shell pattern as {@code find} reads it: {@code *}, {@code ?}, {@code [a-z]}, {@code [!a-z]},
 * {@code [[:digit:]]} and {@code \}. A byte that is not UTF-8 counts as one character.
 */
final class Glob {
  private static final Pattern TOKEN =
      Pattern.compile("(?s)\\[([!^]?+)(\\]?+(?:\\[:[a-z]+:]|[^]])*+)]|\\\\?(.)");
  private static final Pattern MEMBER = Pattern.compile("(?s)\\[:([a-z]+):]|\\\\?(.)(?:-(.))?");

  private final Pattern pattern;

  Glob(String glob, boolean ignoreCase) {
    List<StringBuilder> runs = new ArrayList<>(List.of(new StringBuilder()));
    for (Matcher token = TOKEN.matcher(glob); token.find(); ) {
      if (token.group().equals("*")) {
        runs.add(new StringBuilder());
      } else {
        runs.get(runs.size() - 1).append(oneCharacter(token));
      }
    }
    // Each run between stars takes its first match for good, so no pattern takes exponential time.
    StringBuilder regex = new StringBuilder(runs.get(0));
    for (int i = 1; i < runs.size(); i++) {
      regex.append(i < runs.size() - 1 ? "(?>.*?" + runs.get(i) + ")" : ".*" + runs.get(i));
    }
    try {
      pattern = Pattern.compile((ignoreCase ? "(?sUi)" : "(?sU)") + regex);
    } catch (PatternSyntaxException e) {
      throw new TypeConversionException("'" + glob + "' has a bad range or class in brackets");
    }
  }

  boolean matches(Bytes name) {
    return pattern.matcher(Arguments.encode(name)).matches();
  }

  private static String oneCharacter(Matcher token) {
    if (token.group(2) == null) {
      return token.group().equals("?") ? "." : literal(token.group(3));
    }
    StringBuilder set = new StringBuilder(token.group(1).isEmpty() ? "[" : "[^");
    for (Matcher member = MEMBER.matcher(token.group(2)); member.find(); ) {
      if (member.group(1) != null) {
        set.append("\\p{").append(member.group(1)).append('}');
      } else {
        set.append(literal(member.group(2)));
        set.append(member.group(3) == null ? "" : "-" + literal(member.group(3)));
      }
    }
    return set + "]";
  }

  private static String literal(String character) {
    return "\\x{" + Integer.toHexString(character.codePointAt(0)) + "}";
  }
}
