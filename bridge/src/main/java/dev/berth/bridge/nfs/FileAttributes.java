package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.time.Instant;
import java.util.List;

/** A file's attributes on the wire. */
final class FileAttributes {
  /** {@code ftype3}, in the order of its numbers, from 1. */
  private static final List<FileType> TYPES =
      List.of(
          FileType.REGULAR,
          FileType.DIRECTORY,
          FileType.BLOCK_DEVICE,
          FileType.CHARACTER_DEVICE,
          FileType.SYMLINK,
          FileType.SOCKET,
          FileType.FIFO);

  private static final long MAX_U32 = 0xffff_ffffL;
  private static final int NANOS_PER_SECOND = 1_000_000_000;
  private static final Instant LAST_TIME = Instant.ofEpochSecond(MAX_U32, NANOS_PER_SECOND - 1);

  private FileAttributes() {}

  /** Writes a {@code fattr3}. */
  static void write(XdrWriter out, Stat stat, long fileSystemId) {
    out.u32(TYPES.indexOf(stat.type()) + 1).u32(stat.mode());
    out.u32((int) Math.min(stat.links(), MAX_U32)).u32(stat.uid()).u32(stat.gid());
    out.u64(stat.size()).u64(stat.dataBytes());
    writeDevice(out, stat.device());
    out.u64(fileSystemId).u64(stat.id().number());
    writeTime(out, stat.accessed());
    writeTime(out, stat.modified());
    writeTime(out, stat.changed());
  }

  /** Writes a {@code wcc_attr}. */
  static void writeBefore(XdrWriter out, Stat stat) {
    out.u64(stat.size());
    writeTime(out, stat.modified());
    writeTime(out, stat.changed());
  }

  static FileType readType(XdrReader in) {
    int number = in.u32();
    if (number < 1 || number > TYPES.size()) {
      throw Status.BADTYPE.refusal();
    }
    return TYPES.get(number - 1);
  }

  static Instant readTime(XdrReader in) {
    long seconds = Integer.toUnsignedLong(in.u32());
    int nanos = in.u32();
    if (nanos < 0 || nanos >= NANOS_PER_SECOND) {
      throw Status.INVAL.refusal();
    }
    return Instant.ofEpochSecond(seconds, nanos);
  }

  /** Reads a major and a minor number into Linux's {@code dev_t}, which interleaves them. */
  static long readDevice(XdrReader in) {
    long major = Integer.toUnsignedLong(in.u32());
    long minor = Integer.toUnsignedLong(in.u32());
    return (major >>> 12 << 44) | (minor >>> 8 << 20) | ((major & 0xfff) << 8) | (minor & 0xff);
  }

  private static void writeDevice(XdrWriter out, long device) {
    out.u32((int) ((device >>> 44 << 12) | ((device >>> 8) & 0xfff)));
    out.u32((int) ((device >>> 20 << 8) | (device & 0xff)));
  }

  /** The protocol has no time before 1970 or after 2106, so such a one shows as the nearest. */
  private static void writeTime(XdrWriter out, Instant time) {
    Instant shown =
        time.isBefore(Instant.EPOCH) ? Instant.EPOCH : time.isAfter(LAST_TIME) ? LAST_TIME : time;
    out.u32((int) shown.getEpochSecond()).u32(shown.getNano());
  }
}
