package dev.berth.archive.run;

import java.util.Optional;

/**
 * What a walk does in one directory. If a method fails, its entry is named and the walk goes on.
 */
public interface Visit {
  /** Returns the directory's entries. It is called once. */
  Listing list();

  /** Handles a subdirectory on the walker's thread, and returns its visit or nothing to skip it. */
  Optional<Visit> directory(Entry entry);

  /** Handles any other entry. A parallel walk calls this on its workers. */
  void file(Entry entry);

  /** Runs on the walker's thread once all below the directory has been handled. */
  default void finish() {}

  /** Returns whether it fills a directory that it has made. See {@code Window#promptly}. */
  default boolean isFillingNew() {
    return false;
  }
}
