package dev.berth.archive.posix;

import dev.berth.Bytes;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.FileType;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Optional;
import java.util.SortedMap;

/**
 * What {@code statx} says of a local file.
 *
 * @param allocatedBytes the room that it takes, which is less than its size if it has holes
 * @param born when it was made, if its file system knows
 * @param device a device file's number
 */
public record LocalStat(
    Identity identity,
    FileType type,
    int mode,
    int uid,
    int gid,
    long links,
    long size,
    long allocatedBytes,
    Instant accessed,
    Instant modified,
    Instant changed,
    Optional<Instant> born,
    long device) {

  /** Tells a file from every other that exists on this machine now. */
  public record Identity(long fileSystem, long inode) {
    public Bytes toBytes() {
      return Bytes.of(ByteBuffer.allocate(16).putLong(fileSystem).putLong(inode).array());
    }
  }

  private static final int STATX_BASIC_STATS = 0x7ff;
  private static final int STATX_BTIME = 0x800;

  public boolean isDirectory() {
    return type == FileType.DIRECTORY;
  }

  /** Completes this with what takes further calls to read. */
  public Metadata metadata(Bytes target, SortedMap<Bytes, Bytes> xattrs) {
    return new Metadata(type, mode, uid, gid, accessed, modified, size, device, target, xattrs);
  }

  /** Says whether nothing but reading has happened to the file between the two looks at it. */
  public boolean isSameVersion(LocalStat other) {
    return identity.equals(other.identity)
        && size == other.size
        && modified.equals(other.modified)
        && changed.equals(other.changed);
  }

  /** Returns nothing if there is no such name. */
  static Optional<LocalStat> read(int directory, byte[] name, int flags) {
    NativeBuffer buffer = NativeBuffer.get();
    int result =
        Libc.statx(directory, name, flags, STATX_BASIC_STATS | STATX_BTIME, buffer.address);
    if (Libc.failed(result, PosixException.ENOENT)) {
      return Optional.empty();
    }
    Libc.check(result, "stat");
    ByteBuffer statx = buffer.bytes;
    int mode = statx.getChar(28);
    return Optional.of(
        new LocalStat(
            new Identity(statx.getLong(136), statx.getLong(32)),
            typeOf(mode),
            mode & 07777,
            statx.getInt(20),
            statx.getInt(24),
            Integer.toUnsignedLong(statx.getInt(16)),
            statx.getLong(40),
            statx.getLong(48) * 512,
            time(statx, 64),
            time(statx, 112),
            time(statx, 96),
            (statx.getInt(0) & STATX_BTIME) == 0 ? Optional.empty() : Optional.of(time(statx, 80)),
            DeviceNumbers.of(statx.getInt(128), statx.getInt(132))));
  }

  private static FileType typeOf(int mode) {
    return FileType.ofMode(mode)
        .orElseThrow(
            () -> new PosixException(PosixException.ENOTSUP, "tell the type of this file"));
  }

  private static Instant time(ByteBuffer statx, int at) {
    long seconds = statx.getLong(at);
    if (seconds <= Instant.MIN.getEpochSecond() || seconds >= Instant.MAX.getEpochSecond()) {
      throw new PosixException(PosixException.EINVAL, "keep a time a billion years away");
    }
    return Instant.ofEpochSecond(seconds, statx.getInt(at + 8));
  }
}
