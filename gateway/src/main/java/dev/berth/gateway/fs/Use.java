package dev.berth.gateway.fs;

import dev.berth.gateway.access.Action;
import java.util.List;

/** What the file API does to files, in the terms of S3's rules. */
enum Use {
  LIST(false, Action.LIST_BUCKET),
  READ(false, Action.GET_OBJECT),
  SET_ATTRIBUTES(false, Action.GET_OBJECT, Action.PUT_OBJECT),
  WRITE(true, Action.PUT_OBJECT),
  EDIT(true, Action.GET_OBJECT, Action.PUT_OBJECT),
  DELETE(true, Action.DELETE_OBJECT),
  MOVE(true, Action.GET_OBJECT, Action.DELETE_OBJECT),
  UNPACK(true, Action.GET_OBJECT, Action.PUT_OBJECT, Action.DELETE_OBJECT);

  private final boolean changesObjects;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<Action> actions;

  Use(boolean changesObjects, Action... actions) {
    this.changesObjects = changesObjects;
    this.actions = List.of(actions);
  }

  /** Tells whether S3 would make a version for it. */
  boolean changesObjects() {
    return changesObjects;
  }

  List<Action> actions() {
    return actions;
  }
}
