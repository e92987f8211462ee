package dev.berth.gateway.form;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.gateway.http.BlockInputStream;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.StrictJson;
import java.io.IOException;
import java.io.InputStream;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the signer of a form lets it upload. Not thread-safe. */
public final class FormPolicy {
  /** A field that is not one of these must be named by a condition. */
  private static final Pattern EXEMPT =
      Pattern.compile("policy|signature|awsaccesskeyid|x-amz-signature|x-(ignore|amz-checksum)-.*");

  private final Map<String, String> fields;
  private final Set<String> covered = new HashSet<>();
  private final List<String> unmet = new ArrayList<>();
  private long leastBytes;
  private long mostBytes = Long.MAX_VALUE;

  private FormPolicy(Map<String, String> fields) {
    this.fields = fields;
  }

  /**
   * Holds a form to its policy, whose signature the caller has checked.
   *
   * @return the file, which fails as it is read if its size is not allowed
   */
  public static InputStream enforce(Form form, String bucket, Instant now) {
    Map<String, String> fields = new HashMap<>(form.fields());
    fields.put("bucket", bucket);
    JsonNode document = decode(fields.getOrDefault("policy", ""));
    Instant expiration = expiration(document);
    if (!document.path("conditions").isArray() || document.size() != 2) {
      throw invalid("it must have an expiration, a list of conditions, and nothing else");
    }
    FormPolicy policy = new FormPolicy(fields);
    document.path("conditions").forEach(policy::apply);
    if (now.isAfter(expiration)) {
      throw denied("it has expired");
    }
    if (!policy.unmet.isEmpty()) {
      throw denied("the condition on '" + policy.unmet.get(0) + "' is not met");
    }
    for (String name : fields.keySet()) {
      if (!policy.covered.contains(name) && !EXEMPT.matcher(name).matches()) {
        throw denied("it has no condition on '" + name + "'");
      }
    }
    return policy.new SizedFile(form.file());
  }

  private void apply(JsonNode condition) {
    String operator = condition.path(0).asText().toLowerCase(Locale.ROOT);
    String subject = condition.path(1).asText();
    if (condition.isObject() && !condition.isEmpty()) {
      condition.properties().forEach(pair -> compare("eq", pair.getKey(), pair.getValue()));
    } else if (condition.size() == 3 && operator.equals("content-length-range")) {
      leastBytes = Math.max(leastBytes, size(condition.path(1)));
      mostBytes = Math.min(mostBytes, size(condition.path(2)));
    } else if (condition.size() == 3
        && operator.matches("eq|starts-with")
        && subject.startsWith("$")) {
      compare(operator, subject.substring(1), condition.path(2));
    } else {
      throw invalid("the condition " + condition + " is not understood");
    }
  }

  private void compare(String operator, String field, JsonNode value) {
    if (!value.isValueNode() || value.isNull()) {
      throw invalid("the condition on '" + field + "' needs a string");
    }
    String name = field.toLowerCase(Locale.ROOT);
    String given = fields.getOrDefault(name, "");
    // A browser takes the last of several types, so each must have the prefix.
    Stream<String> parts =
        name.equals("content-type")
            ? Stream.of(given.split(",", -1)).map(String::strip)
            : Stream.of(given);
    covered.add(name);
    if (operator.equals("eq")
        ? !given.equals(value.asText())
        : !parts.allMatch(part -> part.startsWith(value.asText()))) {
      unmet.add(name);
    }
  }

  private static long size(JsonNode value) {
    if (!value.asText().matches("[0-9]{1,18}")) {
      throw invalid("content-length-range takes two numbers of bytes");
    }
    return Long.parseLong(value.asText());
  }

  private static JsonNode decode(String base64) {
    try {
      byte[] json = Base64.getDecoder().decode(base64.replaceAll("\\s", ""));
      return StrictJson.parse(new String(json, UTF_8), FormPolicy::invalid);
    } catch (IllegalArgumentException notBase64) {
      throw invalid("it is not Base64");
    }
  }

  private static Instant expiration(JsonNode document) {
    try {
      return Instant.parse(document.path("expiration").asText());
    } catch (DateTimeException unreadable) {
      throw invalid("it needs an expiration like 2025-01-31T23:59:59Z");
    }
  }

  private static Refusal invalid(String how) {
    return ErrorCode.INVALID_POLICY_DOCUMENT.because(
        "The form's policy is not valid: " + how + ".");
  }

  private static Refusal denied(String why) {
    return ErrorCode.ACCESS_DENIED.because("The form's policy does not allow this: " + why + ".");
  }

  private final class SizedFile extends BlockInputStream {
    private final InputStream file;
    private long size;

    SizedFile(InputStream file) {
      this.file = file;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      int count = file.read(bytes, offset, length);
      size += Math.max(count, 0);
      if (size > mostBytes) {
        throw ErrorCode.ENTITY_TOO_LARGE.because("The policy allows " + mostBytes + " bytes.");
      }
      if (count < 0 && size < leastBytes) {
        throw ErrorCode.ENTITY_TOO_SMALL.because("The policy asks for " + leastBytes + " bytes.");
      }
      return count;
    }
  }
}
