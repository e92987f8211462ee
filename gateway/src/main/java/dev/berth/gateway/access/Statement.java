package dev.berth.gateway.access;

import dev.berth.gateway.auth.User;
import java.util.List;

/** One statement of a policy. Principals are users' names, and resources lack the ARN's prefix. */
record Statement(
    boolean allows,
    Patterns principals,
    Patterns actions,
    Patterns resources,
    List<PolicyCondition> conditions) {

  /** The values of an element such as Action, or, if negated, of NotAction. */
  record Patterns(List<String> any, boolean negated) {
    boolean cover(String text, User user) {
      return negated
          != any.stream()
              .anyMatch(pattern -> Wildcard.matches(Variables.fill(pattern, user), text));
    }

    /**
     * Tells whether they surely cover all texts with a prefix, or else whether they may cover one.
     */
    boolean coverBelow(String prefix, boolean all, User user) {
      return negated
          != any.stream()
              .map(pattern -> Variables.fill(pattern, user))
              .anyMatch(
                  pattern ->
                      all != negated
                          ? Wildcard.matchesAllBelow(pattern, prefix)
                          : Wildcard.mayMatchBelow(pattern, prefix));
    }
  }

  /** For a whole prefix, an allow must apply to every key, and a deny need only apply to some. */
  boolean appliesTo(Attempt attempt) {
    User user = attempt.user();
    return actions.cover(attempt.action().policyName(), user)
        && principals.cover(user.name(), user)
        && (attempt.isPrefix()
            ? resources.coverBelow(attempt.resource(), allows, user)
            : resources.cover(attempt.resource(), user))
        && conditions.stream().allMatch(condition -> holds(condition, attempt));
  }

  private boolean holds(PolicyCondition condition, Attempt attempt) {
    boolean unknown = attempt.isPrefix() && Context.variesByObject(condition.key());
    return unknown ? !allows : condition.holds(attempt.context());
  }

  boolean isPublic() {
    return allows
        && principals.cover(User.ANONYMOUS.name(), User.ANONYMOUS)
        && conditions.stream().noneMatch(PolicyCondition::excludesPublic);
  }
}
