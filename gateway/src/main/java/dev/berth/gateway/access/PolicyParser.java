package dev.berth.gateway.access;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.gateway.access.Statement.Patterns;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.StrictJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the JSON of a bucket policy, strictly. */
final class PolicyParser {
  private static final String S3_ARN = "arn:aws:s3:::";
  private static final Pattern USER_ARN =
      Pattern.compile("arn:aws:iam::(?:[^:]*:user/(.+)|([^:]+):root)");

  private PolicyParser() {}

  static List<Statement> parse(String json) {
    JsonNode policy = StrictJson.parse(json, Policy::malformed);
    only(policy, "the policy", "Version Id Statement");
    if (!policy.path("Version").asText("2012-10-17").matches("2012-10-17|2008-10-17")) {
      throw Policy.malformed("Version must be 2012-10-17 or 2008-10-17");
    }
    return oneOrMore(policy.path("Statement"), "Statement").map(PolicyParser::statement).toList();
  }

  private static Statement statement(JsonNode node) {
    only(
        node,
        "a statement",
        "Sid Effect Principal NotPrincipal Action NotAction Resource NotResource Condition");
    String effect = node.path("Effect").asText();
    if (!effect.equals("Allow") && !effect.equals("Deny")) {
      throw Policy.malformed("Effect must be Allow or Deny");
    }
    if (effect.equals("Allow") && node.has("NotPrincipal")) {
      throw Policy.malformed("NotPrincipal goes only with Deny");
    }
    return new Statement(
        effect.equals("Allow"),
        patterns(node, "Principal", PolicyParser::principals),
        patterns(node, "Action", value -> texts(value, "Action").map(PolicyParser::action)),
        patterns(node, "Resource", value -> texts(value, "Resource").map(PolicyParser::resource)),
        node.has("Condition") ? conditions(node.path("Condition")) : List.of());
  }

  private static Patterns patterns(
      JsonNode statement, String name, Function<JsonNode, Stream<String>> read) {
    boolean negated = statement.has("Not" + name);
    if (negated == statement.has(name)) {
      throw Policy.malformed("a statement needs either " + name + " or Not" + name);
    }
    return new Patterns(
        read.apply(statement.path(negated ? "Not" + name : name)).toList(), negated);
  }

  private static Stream<String> principals(JsonNode node) {
    if (node.asText().equals("*")) {
      return Stream.of("*");
    }
    only(node, "a principal", "AWS CanonicalUser");
    if (node.isEmpty()) {
      throw Policy.malformed("a principal is empty");
    }
    return node.valueStream().flatMap(names -> texts(names, "Principal")).map(PolicyParser::user);
  }

  private static String user(String principal) {
    Matcher arn = USER_ARN.matcher(principal);
    String name = arn.matches() ? arn.group(arn.group(1) == null ? 2 : 1) : principal;
    if (!principal.equals("*") && !User.isName(name)) {
      throw Policy.malformed("'" + principal + "' is no principal");
    }
    return name;
  }

  private static String action(String text) {
    String pattern = text.toLowerCase(Locale.ROOT);
    if (!Action.anyMatches(pattern)) {
      throw Policy.malformed("there is no action '" + text + "'");
    }
    return pattern;
  }

  private static String resource(String text) {
    if (!(text.equals("*") || text.startsWith(S3_ARN)) || !Variables.areKnown(text)) {
      throw Policy.malformed("'" + text + "' is no S3 resource, or has an unknown variable");
    }
    return text.equals("*") ? text : text.substring(S3_ARN.length());
  }

  private static List<PolicyCondition> conditions(JsonNode node) {
    List<PolicyCondition> all = new ArrayList<>();
    for (Map.Entry<String, JsonNode> operator : members(node, "Condition")) {
      if (operator.getValue().isEmpty()) {
        throw Policy.malformed(operator.getKey() + " has no condition key");
      }
      for (Map.Entry<String, JsonNode> key : members(operator.getValue(), operator.getKey())) {
        List<String> values = texts(key.getValue(), key.getKey()).toList();
        all.add(PolicyCondition.of(operator.getKey(), key.getKey(), values));
      }
    }
    return List.copyOf(all);
  }

  private static Stream<String> texts(JsonNode node, String what) {
    if (!oneOrMore(node, what).allMatch(value -> value.isValueNode() && !value.isNull())) {
      throw Policy.malformed(what + " must be a string or a list of strings");
    }
    return oneOrMore(node, what).map(JsonNode::asText);
  }

  private static Stream<JsonNode> oneOrMore(JsonNode node, String what) {
    if (node.isMissingNode() || (node.isArray() && node.isEmpty())) {
      throw Policy.malformed(what + " is missing or empty");
    }
    return node.isArray() ? node.valueStream() : Stream.of(node);
  }

  private static void only(JsonNode node, String what, String names) {
    for (Map.Entry<String, JsonNode> member : members(node, what)) {
      if (!List.of(names.split(" ", -1)).contains(member.getKey())) {
        throw Policy.malformed(what + " cannot have '" + member.getKey() + "'");
      }
    }
  }

  private static Set<Map.Entry<String, JsonNode>> members(JsonNode node, String what) {
    if (!node.isObject()) {
      throw Policy.malformed(what + " must be an object");
    }
    return node.properties();
  }
}
