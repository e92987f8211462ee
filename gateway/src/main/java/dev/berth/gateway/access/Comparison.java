package dev.berth.gateway.access;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/**
 * How a condition's operator compares one value of a request with one of the policy.
 *
 * @param accepts which values a policy may give
 * @param test takes the policy's value first
 * @param negated whether the operator holds when no value of the policy passes the test
 */
record Comparison(Predicate<String> accepts, BiPredicate<String, String> test, boolean negated) {
  private static final Map<String, Comparison> ALL = all();

  static Optional<Comparison> named(String operator) {
    return Optional.ofNullable(ALL.get(operator));
  }

  private static Map<String, Comparison> all() {
    Map<String, Comparison> all = new HashMap<>();
    pair(all, "String%sEquals", Variables::areKnown, String::equals);
    pair(all, "String%sEqualsIgnoreCase", Variables::areKnown, String::equalsIgnoreCase);
    pair(all, "String%sLike", Variables::areKnown, Wildcard::matches);
    pair(all, "Arn%sEquals", Variables::areKnown, Wildcard::matches);
    pair(all, "Arn%sLike", Variables::areKnown, Wildcard::matches);
    pair(all, "%sIpAddress", range -> Network.parse(range).isPresent(), Network::contains);
    ordered(all, "Numeric", Comparison::number);
    ordered(all, "Date", Comparison::seconds);
    Comparison truth =
        new Comparison(value -> value.matches("(?i)true|false"), String::equalsIgnoreCase, false);
    all.put("Bool", truth);
    all.put("Null", truth);
    return Map.copyOf(all);
  }

  private static void pair(
      Map<String, Comparison> all,
      String name,
      Predicate<String> accepts,
      BiPredicate<String, String> test) {
    all.put(name.replace("%s", ""), new Comparison(accepts, test, false));
    all.put(name.replace("%s", "Not"), new Comparison(accepts, test, true));
  }

  private static void ordered(
      Map<String, Comparison> all, String kind, Function<String, Optional<BigDecimal>> parse) {
    Predicate<String> accepts = value -> parse.apply(value).isPresent();
    Function<IntPredicate, BiPredicate<String, String>> by =
        order ->
            (wanted, given) ->
                parse
                    .apply(given)
                    .flatMap(value -> parse.apply(wanted).map(value::compareTo))
                    .filter(order::test)
                    .isPresent();
    pair(all, kind + "%sEquals", accepts, by.apply(sign -> sign == 0));
    Map.<String, IntPredicate>of(
            "LessThan", sign -> sign < 0,
            "LessThanEquals", sign -> sign <= 0,
            "GreaterThan", sign -> sign > 0,
            "GreaterThanEquals", sign -> sign >= 0)
        .forEach(
            (name, order) -> all.put(kind + name, new Comparison(accepts, by.apply(order), false)));
  }

  private static Optional<BigDecimal> number(String text) {
    return Optional.of(text)
        .filter(digits -> digits.matches("-?[0-9]{1,30}(\\.[0-9]{1,30})?"))
        .map(BigDecimal::new);
  }

  private static Optional<BigDecimal> seconds(String text) {
    try {
      String time = text.contains("T") ? text : text + "T00:00:00Z";
      return Optional.of(BigDecimal.valueOf(OffsetDateTime.parse(time).toEpochSecond()));
    } catch (DateTimeException notIso) {
      return number(text);
    }
  }
}
