package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

/**
 * What an inode is to a {@link KeySpace}.
 *
 * @param version {@link KeySpace#NULL_VERSION} unless it was put while versioning was enabled
 * @param account for a hard-linked file, which has no one directory: the id of the {@link Account}
 *     in which it counts, or zero
 */
public record Standing(int flags, long version, Retention retention, long account) {
  public Standing(int flags, long version, Retention retention) {
    this(flags, version, retention, 0);
  }

  public static final Standing NONE = new Standing(0, KeySpace.NULL_VERSION, Retention.NONE);

  public static final int DELETE_MARKER = 1;

  /** A directory that was made only to hold a key. */
  public static final int IMPLIED = 2;

  /** A directory that has had a retained file below it. */
  public static final int ABOVE_RETAINED = 4;

  /** A file whose bytes will never change again. */
  public static final int LAMINATED = 8;

  /**
   * A file that a rename, and not a split, has taken from its home to another partition of the same
   * directory. Only such a one has a row in its registry.
   */
  public static final int DISPLACED = 16;

  private static final List<Retention.Mode> MODES =
      List.of(Retention.Mode.NONE, Retention.Mode.GOVERNANCE, Retention.Mode.COMPLIANCE);

  public boolean is(int flag) {
    return (flags & flag) != 0;
  }

  public Standing with(int flag) {
    return new Standing(flags | flag, version, retention, account);
  }

  public Standing without(int flag) {
    return new Standing(flags & ~flag, version, retention, account);
  }

  /** Returns it for a directory that no longer goes with its last key. */
  public Standing adopted() {
    return without(IMPLIED);
  }

  public Standing withVersion(long newVersion) {
    return new Standing(flags, newVersion, retention, account);
  }

  public Standing withAccount(long id) {
    return new Standing(flags, version, retention, id);
  }

  /** Refuses if the file's bytes may not be changed, nor another file be put in its place. */
  public void requireWritable(Instant now) {
    if (is(LAMINATED)) {
      throw new BerthException(Errno.EPERM, "the file is laminated; it can only be removed");
    }
    requireFree(now, false);
  }

  /** Refuses if the file is retained. */
  public void requireFree(Instant now, boolean override) {
    if (retention.legalHold()) {
      throw new BerthException(Errno.EPERM, "the file is under a legal hold");
    }
    if (binds(now, override)) {
      throw new BerthException(Errno.EPERM, "the file is locked until " + retention.until());
    }
  }

  /** Returns this with other retention, unless that would cut short what binds. */
  public Standing retained(Retention wanted, Instant now, boolean override) {
    if (binds(now, override)
        && (wanted.mode() != retention.mode() || wanted.until().isBefore(retention.until()))) {
      throw new BerthException(
          Errno.EPERM, "the file's lock until " + retention.until() + " can only be extended");
    }
    return new Standing(flags, version, wanted, account);
  }

  private boolean binds(Instant now, boolean override) {
    boolean binding =
        retention.mode() == Retention.Mode.COMPLIANCE
            || (retention.mode() == Retention.Mode.GOVERNANCE && !override);
    return binding && now.isBefore(retention.until());
  }

  static Standing read(Decoder in) {
    return in.flag()
        ? new Standing(
            in.count(),
            in.number(),
            new Retention(in.oneOf(MODES), in.time(), in.flag()),
            in.number())
        : NONE;
  }

  void write(Encoder out) {
    boolean isPlain =
        flags == 0
            && version == NONE.version
            && account == 0
            && Objects.equals(retention, Retention.NONE);
    out.flag(!isPlain);
    if (!isPlain) {
      out.number(flags)
          .number(version)
          .number(MODES.indexOf(retention.mode()))
          .time(retention.until())
          .flag(retention.legalHold())
          .number(account);
    }
  }
}
