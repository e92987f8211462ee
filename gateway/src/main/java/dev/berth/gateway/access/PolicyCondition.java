package dev.berth.gateway.access;

import dev.berth.gateway.auth.User;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One operator applied to one key, such as {@code StringLike} to {@code s3:prefix}. */
record PolicyCondition(Operator operator, String key, List<String> values) {
  private static final Pattern OPERATOR =
      Pattern.compile("(ForAllValues:|ForAnyValue:|)(\\w+?)(IfExists|)");
  private static final Set<String> IDENTITIES =
      Set.of("aws:userid", "aws:username", "aws:principalarn");

  /**
   * An operator's name, taken apart.
   *
   * @param forAll whether every value of the request must pass, which holds if it has none
   */
  record Operator(String base, Comparison comparison, boolean forAll, boolean ifExists) {}

  static PolicyCondition of(String operator, String key, List<String> values) {
    Matcher parts = OPERATOR.matcher(operator);
    Comparison comparison =
        Comparison.named(parts.matches() ? parts.group(2) : "")
            .filter(any -> !parts.group(2).equals("Null") || operator.equals("Null"))
            .orElseThrow(() -> Policy.malformed("there is no operator '" + operator + "'"));
    if (!Context.knows(key)) {
      throw Policy.malformed("the condition key '" + key + "' is not supported");
    }
    for (String value : values) {
      if (!comparison.accepts().test(value)) {
        throw Policy.malformed(operator + " cannot take '" + value + "'");
      }
    }
    boolean forAll =
        parts.group(1).isEmpty() ? comparison.negated() : parts.group(1).equals("ForAllValues:");
    return new PolicyCondition(
        new Operator(parts.group(2), comparison, forAll, !parts.group(3).isEmpty()), key, values);
  }

  boolean holds(Context context) {
    List<String> given = context.values(key);
    Predicate<String> passes = value -> passes(value, context.caller().user());
    if (operator.base.equals("Null")) {
      return passes.test(Boolean.toString(given.isEmpty()));
    }
    return (operator.ifExists && given.isEmpty())
        || (operator.forAll ? given.stream().allMatch(passes) : given.stream().anyMatch(passes));
  }

  /** Tells whether only named users or networks can meet this, so that it keeps the public out. */
  boolean excludesPublic() {
    String name = key.toLowerCase(Locale.ROOT);
    if (operator.comparison.negated() || operator.forAll || operator.ifExists) {
      return false;
    }
    if (operator.base.equals("IpAddress") && name.equals("aws:sourceip")) {
      return values.stream().noneMatch(range -> Network.parse(range).orElseThrow().isWide());
    }
    return operator.base.matches("(String|Arn).*")
        && IDENTITIES.contains(name)
        && values.stream().noneMatch(value -> value.matches("(?is).*[*?{].*|anonymous"));
  }

  private boolean passes(String given, User user) {
    Comparison comparison = operator.comparison;
    return comparison.negated()
        != values.stream()
            .anyMatch(wanted -> comparison.test().test(Variables.fill(wanted, user), given));
  }
}
