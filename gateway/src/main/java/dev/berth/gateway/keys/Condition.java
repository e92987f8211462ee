package dev.berth.gateway.keys;

import java.util.Optional;

/** What a change requires of the object that it replaces or removes. */
public interface Condition {
  Condition NONE = current -> {};

  /**
   * Throws to stop the change. If the object changes before the change is made, it is run again.
   */
  void check(Optional<StoredObject> current);
}
