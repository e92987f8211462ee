package dev.berth.gateway.access;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A bucket policy. Immutable. */
public final class Policy {
  public static final int MAX_BYTES = 20 << 10;

  static final Policy NONE = new Policy(List.of());

  private static final int MAX_REMEMBERED = 256;
  private static final Map<String, Policy> PARSED = new ConcurrentHashMap<>();

  private final List<Statement> statements;

  private Policy(List<Statement> statements) {
    this.statements = statements;
  }

  /** Reads a new policy. Whatever is not understood is MalformedPolicy, and never passed over. */
  public static Policy parse(String json, String bucket) {
    Policy policy = stored(json);
    for (Statement statement : policy.statements) {
      for (String resource : statement.resources().any()) {
        if (!Wildcard.matches(resource.split("/", 2)[0], bucket)) {
          throw malformed("the resource '" + resource + "' is not in this bucket");
        }
      }
    }
    return policy;
  }

  static Policy stored(String json) {
    if (PARSED.size() >= MAX_REMEMBERED) {
      PARSED.clear();
    }
    return PARSED.computeIfAbsent(json, text -> new Policy(PolicyParser.parse(text)));
  }

  static Refusal malformed(String how) {
    return ErrorCode.MALFORMED_POLICY.because("The policy is not valid: " + how + ".");
  }

  /** Tells whether it allows anything to callers whom it does not name. */
  public boolean isPublic() {
    return statements.stream().anyMatch(Statement::isPublic);
  }

  boolean allows(Attempt attempt) {
    return statements.stream().anyMatch(each -> each.allows() && each.appliesTo(attempt));
  }

  boolean denies(Attempt attempt) {
    return statements.stream().anyMatch(each -> !each.allows() && each.appliesTo(attempt));
  }
}
