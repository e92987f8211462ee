package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * A change to a regular file's bytes.
 *
 * @param time when it was made, which may be before it reaches the leader
 * @param unprivileged whether anyone but the superuser had a part in it
 */
public record Edit(Step step, Instant time, boolean unprivileged) {
  /** What happens to the extents. */
  public sealed interface Step {
    ExtentList applyTo(ExtentList old);

    /** Returns the extents that it adds. */
    default List<Extent> added() {
      return List.of();
    }
  }

  /** Lays data over the file, in order. */
  public record Overlay(List<Extent> added) implements Step {
    @Override
    public ExtentList applyTo(ExtentList old) {
      return old.overwrite(added);
    }
  }

  /** Lays content over the file, holes included, at a position or else at the end. */
  public record Splice(Optional<Long> position, ExtentList content) implements Step {
    @Override
    public ExtentList applyTo(ExtentList old) {
      long at = position.orElse(old.size());
      checkGrowth(at, content.size());
      return old.splice(at, content);
    }

    @Override
    public List<Extent> added() {
      return content.extents();
    }
  }

  /** Sets the size. */
  public record Resize(long size, boolean mayShrink) implements Step {
    @Override
    public ExtentList applyTo(ExtentList old) {
      return mayShrink || size > old.size() ? old.resize(size) : old;
    }
  }

  /** Makes a hole. */
  public record Punch(long from, long to) implements Step {
    @Override
    public ExtentList applyTo(ExtentList old) {
      return from < to ? old.punch(from, to) : old;
    }
  }

  /** Drops all that was there. */
  public record Replace(ExtentList content) implements Step {
    @Override
    public ExtentList applyTo(ExtentList old) {
      return content;
    }

    @Override
    public List<Extent> added() {
      return content.extents();
    }
  }

  /** Checks a range of a file. */
  public static void checkRange(long offset, long length) {
    if (offset < 0 || length < 0) {
      throw new BerthException(Errno.EINVAL, "an offset or length is negative");
    }
  }

  /** Checks that a file may have this range. */
  public static void checkGrowth(long offset, long length) {
    checkRange(offset, length);
    if (length > Content.MAX_BYTES - offset) {
      throw new BerthException(Errno.EFBIG, "a file may have at most 1 EiB");
    }
  }

  public boolean namesPacks() {
    return !step.added().stream().allMatch(Extent::isInline);
  }

  /** Returns the inode with this edit, and with a version that no content has had before. */
  public Inode applyTo(Inode inode, long version) {
    // The writer's clock may be behind that of whoever changed the file last.
    Instant changedAt = Collections.max(List.of(time, inode.times().changed().plusNanos(1)));
    Inode changed =
        inode
            .withBody(new Body.Regular(step.applyTo(inode.regular().content()), version))
            .withTimes(inode.times().with(time, changedAt))
            .withNotes(inode.notes().withoutContentLabels());
    return unprivileged ? Xattrs.withoutPrivileges(changed) : changed;
  }
}
