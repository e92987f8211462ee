package dev.berth.cli;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.VolumePath;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Turns arguments into values. Fields of type {@link Bytes}, {@link VolumePath}, {@link Path} and
 * {@link Duration} need nothing more. A size is a {@code long} with {@code converter =
 * Converters.Size.class}.
 */
public final class Converters {
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,20}(?:\\.\\d{1,9})?) ?(?:([kmgtpe])(?:i|ib|b)?|b)?");
  private static final Pattern TIME = Pattern.compile("(\\d{1,20}(?:\\.\\d{1,9})?) ?([a-z]+)");
  private static final Map<String, Long> MILLIS_PER_UNIT =
      Map.of(
          "ms", 1L, "s", 1_000L, "m", 60_000L, "min", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

  private Converters() {}

  /** Reads {@code 4096}, {@code 64K} or {@code 1.5GiB}. Every unit is a power of 1,024. */
  public static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
      if (!size.matches()) {
        throw new TypeConversionException("'" + text + "' is not a size such as 512M or 1.5G");
      }
      int power = size.group(2) == null ? 0 : 1 + "kmgtpe".indexOf(size.group(2));
      return scale(text, size.group(1), 1L << (10 * power));
    }
  }

  public static VolumePath volumePath(String text) {
    return path(text, VolumePath::of);
  }

  static Duration duration(String text) {
    Matcher time = TIME.matcher(text);
    Long unit = time.matches() ? MILLIS_PER_UNIT.get(time.group(2)) : null;
    if (unit == null) {
      throw new TypeConversionException("'" + text + "' is not a time such as 500ms, 30s or 1h");
    }
    return Duration.ofMillis(scale(text, time.group(1), unit));
  }

  static void register(CommandLine parser) {
    parser.registerConverter(Duration.class, Converters::duration);
    parser.registerConverter(Bytes.class, Arguments::decode);
    parser.registerConverter(Path.class, text -> path(text, Arguments::localPath));
    parser.registerConverter(VolumePath.class, Converters::volumePath);
  }

  /** An unset shell variable must not stand for the root or the working directory. */
  private static <T> T path(String text, Function<Bytes, T> parse) {
    if (text.isEmpty()) {
      throw new TypeConversionException("a path cannot be empty");
    }
    try {
      return parse.apply(Arguments.decode(text));
    } catch (BerthException e) {
      throw new TypeConversionException(e.getMessage());
    }
  }

  private static long scale(String text, String number, long unit) {
    try {
      BigDecimal scaled = new BigDecimal(number).multiply(BigDecimal.valueOf(unit));
      return scaled.setScale(0, RoundingMode.CEILING).longValueExact();
    } catch (ArithmeticException e) {
      throw new TypeConversionException("'" + text + "' is too large");
    }
  }
}
