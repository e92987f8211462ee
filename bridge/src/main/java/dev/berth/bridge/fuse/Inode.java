package dev.berth.bridge.fuse;

import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A file that the kernel knows. All but its id and count is a hint about the kernel's caches, which
 * {@link Inodes} may drop.
 */
final class Inode {
  private static final long NO_VERSION = Long.MIN_VALUE;

  final FileId id;

  /** How many entries for it the kernel has been given and not forgotten. Guarded by Inodes. */
  long lookups;

  /** Whether it had a set-id bit when the kernel was last told its mode. */
  volatile boolean mayBeSetId = true;

  /** Whether it has been created or written, and not closed since. */
  volatile boolean beingWritten;

  /** Whether it was last seen without {@code security.capability}. */
  volatile boolean lacksCapability;

  /** For a directory: whether the kernel has been allowed to cache names in it, and until when. */
  volatile OptionalLong namesKeptUntilNanos = OptionalLong.empty();

  /** No cached page is older than this version of the content. */
  private volatile long pagesVersion = NO_VERSION;

  private volatile @Nullable Attr last;

  Inode(FileId id) {
    this.id = id;
  }

  /** Notes what the kernel is about to be told, and returns it. */
  Attr describe(Stat file) {
    Attr attr = Attr.of(file);
    mayBeSetId = SetId.without(file.mode()) != file.mode();
    if (file.type() != FileType.REGULAR) {
      last = attr;
    }
    return attr;
  }

  /**
   * Returns what is left of a removed directory or special file. A process may still have it open,
   * though the volume knows of no handle.
   */
  @Nullable Attr remains() {
    Attr attr = last;
    return attr == null ? null : attr.unlinked();
  }

  boolean pagesMatch(Stat file) {
    return pagesVersion == file.contentVersion();
  }

  void pagesDroppedAt(Stat file) {
    pagesVersion = file.contentVersion();
  }
}
