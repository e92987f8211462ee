package dev.berth.cli.tree;

import dev.berth.client.FileType;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The tests of {@code find}, each read from its argument as GNU find reads it. */
final class Conditions {
  private static final Pattern AMOUNT = Pattern.compile("([+-]?)(\\d{1,18})([a-zA-Z]?)");

  private Conditions() {}

  interface Condition {
    boolean holds(Node node);
  }

  static final class Name implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      return name(text, false);
    }
  }

  static final class NameInAnyCase implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      return name(text, true);
    }
  }

  static final class WholePath implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      Glob glob = new Glob(text, false);
      return node -> glob.matches(node.path());
    }
  }

  static final class Type implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      if (!text.matches("[fdlpscb](,[fdlpscb]){0,6}")) {
        throw new TypeConversionException("'" + text + "' is not one of f, d, l, p, s, c and b");
      }
      List<FileType> types =
          Arrays.stream(FileType.values())
              .filter(type -> text.indexOf(StatFormat.letter(type)) >= 0)
              .toList();
      return node -> types.contains(node.stat().type());
    }
  }

  static final class Size implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      Matcher amount = amount(text, "cbkKMGT", "a size such as +10M or -512c");
      long unit =
          switch (amount.group(3)) {
            case "c" -> 1;
            case "k", "K" -> 1L << 10;
            case "M" -> 1L << 20;
            case "G" -> 1L << 30;
            case "T" -> 1L << 40;
            default -> 512;
          };
      LongPredicate wanted = comparison(amount);
      return node -> wanted.test((node.stat().size() + unit - 1) / unit);
    }
  }

  static final class AgeInDays implements ITypeConverter<Condition> {
    @Override
    public Condition convert(String text) {
      LongPredicate wanted = comparison(amount(text, "", "a number of days such as +30 or -1"));
      Instant now = Instant.now();
      long day = Duration.ofDays(1).toSeconds();
      return node -> {
        Duration age = Duration.between(node.stat().modified(), now);
        return wanted.test(Math.floorDiv(age.toSeconds(), day));
      };
    }
  }

  private static Condition name(String text, boolean ignoreCase) {
    if (text.contains("/") && !text.equals("/")) {
      throw new TypeConversionException("no name holds a slash; use -path for '" + text + "'");
    }
    Glob glob = new Glob(text, ignoreCase);
    return node -> glob.matches(node.name());
  }

  private static Matcher amount(String text, String units, String expected) {
    Matcher amount = AMOUNT.matcher(text);
    if (!amount.matches() || !units.contains(amount.group(3))) {
      throw new TypeConversionException("'" + text + "' is not " + expected);
    }
    return amount;
  }

  private static LongPredicate comparison(Matcher amount) {
    long bound = Long.parseLong(amount.group(2));
    return switch (amount.group(1)) {
      case "+" -> value -> value > bound;
      case "-" -> value -> value < bound;
      default -> value -> value == bound;
    };
  }
}
