package dev.berth.gateway.http;

import dev.berth.Bytes;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The parameters of a URL. Values are raw bytes, since file names need not be text. */
public final class Query {
  private final Map<String, Bytes> values = new LinkedHashMap<>();

  /** Parses what follows the question mark. A parameter that is given twice is refused. */
  public Query(String raw) {
    for (String pair : raw.replace('+', ' ').split("&", -1)) {
      if (pair.isEmpty()) {
        continue;
      }
      String[] halves = pair.split("=", 2);
      String name = asText("A parameter's name", Percent.decode(halves[0]));
      if (values.put(name, halves.length == 2 ? Percent.decode(halves[1]) : Bytes.EMPTY) != null) {
        throw ErrorCode.INVALID_ARGUMENT.because("The parameter '" + name + "' is given twice.");
      }
    }
  }

  public Map<String, Bytes> all() {
    return Collections.unmodifiableMap(values);
  }

  public boolean has(String name) {
    return values.containsKey(name);
  }

  public Optional<Bytes> bytes(String name) {
    return Optional.ofNullable(values.get(name));
  }

  public Optional<String> text(String name) {
    return bytes(name).map(value -> asText(name, value));
  }

  /** Returns a parameter that must be a whole number from {@code least} to {@code most}. */
  public Optional<Integer> number(String name, int least, int most) {
    return largeNumber(name, least, most).map(Long::intValue);
  }

  public Optional<Long> largeNumber(String name, long least, long most) {
    Optional<String> text = text(name);
    Optional<Long> number =
        text.filter(digits -> digits.matches("[0-9]{1,19}")).map(Long::parseUnsignedLong);
    if (text.isPresent() && number.filter(n -> n >= least && n <= most).isEmpty()) {
      throw ErrorCode.INVALID_ARGUMENT.because(
          name + " must be a whole number from " + least + " to " + most + ".");
    }
    return number;
  }

  /** Returns a switch. Without a value it is true. */
  public boolean flag(String name, boolean ifAbsent) {
    return switch (text(name).orElse(String.valueOf(ifAbsent)).toLowerCase(Locale.ROOT)) {
      case "", "true" -> true;
      case "false" -> false;
      default -> throw ErrorCode.INVALID_ARGUMENT.because(name + " must be true or false.");
    };
  }

  private static String asText(String what, Bytes bytes) {
    return bytes
        .asUtf8()
        .orElseThrow(() -> ErrorCode.INVALID_ARGUMENT.because(what + " is not UTF-8."));
  }
}
