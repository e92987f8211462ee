package dev.berth.gateway.access;

import dev.berth.gateway.auth.User;
import java.util.Optional;

/**
 * One thing that a user wants to do.
 *
 * @param resource {@code bucket} or {@code bucket/key}
 * @param isPrefix whether it is to be done to every key that starts with the resource
 * @param object the ACL of the object that is there, if the action concerns one
 */
public record Attempt(
    Action action, String resource, boolean isPrefix, Optional<Acl> object, Context context) {
  public Attempt(Action action, String resource, Optional<Acl> object, Context context) {
    this(action, resource, false, object, context);
  }

  User user() {
    return context.caller().user();
  }
}
