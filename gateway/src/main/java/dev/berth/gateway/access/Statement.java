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
  }

  boolean appliesTo(Attempt attempt) {
    User user = attempt.user();
    return actions.cover(attempt.action().policyName(), user)
        && principals.cover(user.name(), user)
        && resources.cover(attempt.resource(), user)
        && conditions.stream().allMatch(condition -> condition.holds(attempt.context()));
  }

  boolean isPublic() {
    return allows
        && principals.cover(User.ANONYMOUS.name(), User.ANONYMOUS)
        && conditions.stream().noneMatch(PolicyCondition::excludesPublic);
  }
}
