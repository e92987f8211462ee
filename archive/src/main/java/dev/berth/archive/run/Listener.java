package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Bytes;

/** Hears what a run has to say, from any of its threads. */
public interface Listener {
  /** What a dry run would have done to an entry. */
  enum Action {
    SEND,
    DELETE,
    REMOVE_SOURCE,
    RESTORE
  }

  /** Names an entry that was not copied, or not exactly, or that failed a check. */
  void problem(Bytes path, String reason);

  /** Does the same where an error of the volume or of a tar member is the reason. */
  default void problem(Bytes path, BerthException cause) {
    problem(path, cause.getMessage());
  }

  /** Tells something that the user should know, but that is no failure. */
  void notice(String message);

  void planned(Action action, Bytes path);

  /** Says whether anyone shows the time left. Knowing the total costs a second walk. */
  boolean wantsTotal();
}
