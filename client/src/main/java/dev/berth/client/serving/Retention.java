package dev.berth.client.serving;

import java.time.Instant;

/**
 * What keeps a file from being written, replaced, renamed or removed, by anyone and through any
 * front end: S3's object lock. Once a file has had any, the directories above it cannot be renamed
 * (EXDEV).
 *
 * @param until when the mode ceases to protect, by the wall clock of the directory's leader
 * @param legalHold protects until it is lifted, whatever the mode
 */
public record Retention(Mode mode, Instant until, boolean legalHold) {
  public static final Retention NONE = new Retention(Mode.NONE, Instant.EPOCH, false);

  /** Who can end the protection early. */
  public enum Mode {
    /** There is none. */
    NONE,
    /** A caller who overrides it. */
    GOVERNANCE,
    /** Nobody. */
    COMPLIANCE
  }
}
