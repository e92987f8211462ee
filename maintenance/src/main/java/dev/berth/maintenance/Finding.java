package dev.berth.maintenance;

import dev.berth.Bytes;

/**
 * One thing that a {@link Checker} found wrong.
 *
 * @param tree {@code live}, {@code snapshot NAME}, {@code job NAME} or {@code input of job NAME}
 * @param path begins with a word in parentheses for what has no path from the tree's root
 * @param problem a sentence, which names the object if one is at fault
 */
public record Finding(String tree, Bytes path, String problem, Remedy remedy) {
  /** What was done about it. */
  public enum Remedy {
    NONE,
    /** What is readable has been copied to /lost+found. The damage is still there. */
    SALVAGED,
    /** It is gone, and nothing was lost by that. */
    MENDED,
    /** It is gone, and so is what could not be read. */
    GIVEN_UP;

    public boolean isRepair() {
      return this == MENDED || this == GIVEN_UP;
    }
  }
}
