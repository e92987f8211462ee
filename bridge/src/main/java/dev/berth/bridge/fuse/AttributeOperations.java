package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.Capacity;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedVolume;
import java.time.Instant;

/** Reads and changes attributes. */
final class AttributeOperations {
  private static final int MODE = 1;
  private static final int UID = 1 << 1;
  private static final int GID = 1 << 2;
  private static final int SIZE = 1 << 3;
  private static final int ATIME = 1 << 4;
  private static final int MTIME = 1 << 5;
  private static final int ATIME_NOW = 1 << 7;
  private static final int MTIME_NOW = 1 << 8;
  private static final int KILL_SUIDGID = 1 << 11;
  private static final int ANY_CHANGE = MODE | UID | GID | SIZE | ATIME | MTIME;

  private static final int BLOCK_BYTES = 4096;

  private final ServedVolume volume;

  AttributeOperations(ServedVolume volume) {
    this.volume = volume;
  }

  void get(Call call) {
    try {
      call.putAttributes(call.observed().stat(call.id()));
    } catch (BerthException e) {
      Attr remains = e.errno() == Errno.ESTALE ? call.inode().remains() : null;
      if (remains == null) {
        throw e;
      }
      call.putAttributes(remains, 0);
    }
  }

  void set(Call call) {
    int valid = call.in.u32();
    long size = call.in.skip(12).u64();
    Attributes changes = changes(call.in.skip(8), valid);
    FileSystem view = call.observed();
    FileId id = call.id();
    Stat file =
        (valid & SIZE) != 0
            ? view.edit(id, new FileEdit.Resize(size), Expect.ANY)
            : view.setAttributes(id, changes);
    if ((valid & SIZE) != 0 && saysMoreThanResize(valid)) {
      file = view.setAttributes(id, changes);
    }
    if (asksToDropSetId(valid) && !file.isDirectory()) {
      int mode = SetId.without(file.mode());
      file = mode == file.mode() ? file : view.setAttributes(id, Attributes.NONE.withMode(mode));
    }
    call.putAttributes(file);
  }

  void readLink(Call call) {
    call.out.bytes(call.view().stat(call.id()).target());
  }

  void statFileSystem(Call call) {
    Capacity room = Capacity.of(volume, call.id());
    long free = room.freeBytes() / BLOCK_BYTES;
    call.out.u64(room.totalBytes() / BLOCK_BYTES).u64(free).u64(free);
    call.out.u64(room.totalInodes()).u64(room.freeInodes());
    call.out.u32(BLOCK_BYTES).u32(Name.MAX_BYTES).u32(BLOCK_BYTES).zeros(28);
  }

  /** A resize sets the modification time to now by itself. */
  private static boolean saysMoreThanResize(int valid) {
    return (valid & (MODE | UID | GID | ATIME)) != 0 || (valid & (MTIME | MTIME_NOW)) == MTIME;
  }

  /** A request that changes nothing is {@code chown(-1, -1)}, or comes before a write. */
  private static boolean asksToDropSetId(int valid) {
    return (valid & ANY_CHANGE) == 0 || (valid & (KILL_SUIDGID | MODE)) == KILL_SUIDGID;
  }

  /** Reads {@code struct fuse_setattr_in} from its times on. */
  private static Attributes changes(Request in, int valid) {
    long accessedSeconds = in.u64();
    long modifiedSeconds = in.u64();
    int accessedNanos = in.skip(8).u32();
    int modifiedNanos = in.u32();
    int mode = in.skip(4).u32();
    int uid = in.skip(4).u32();
    int gid = in.u32();
    Attributes changes = Attributes.NONE;
    if ((valid & MODE) != 0) {
      changes = changes.withMode(mode & Attr.PERMISSION_MASK);
    }
    if ((valid & UID) != 0) {
      changes = changes.withUid(uid);
    }
    if ((valid & GID) != 0) {
      changes = changes.withGid(gid);
    }
    if ((valid & ATIME) != 0) {
      changes = changes.withAccessed(time(valid & ATIME_NOW, accessedSeconds, accessedNanos));
    }
    if ((valid & MTIME) != 0) {
      changes = changes.withModified(time(valid & MTIME_NOW, modifiedSeconds, modifiedNanos));
    }
    return changes;
  }

  /** Like any Linux file system, clamps a time to the range that it can store. */
  private static Instant time(int now, long seconds, int nanos) {
    long limit = Instant.MAX.getEpochSecond();
    return now != 0
        ? Attributes.NOW
        : Instant.ofEpochSecond(Math.max(-limit, Math.min(seconds, limit)), nanos);
  }
}
