package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.util.EnumSet;
import java.util.Set;

/** The version and features of the protocol that the kernel and the mount have agreed on. */
record Dialect(int minor, Set<Feature> features) {
  private static final int MAJOR = 7;

  /** Linux 4.9, the first to enforce ACLs. */
  private static final int OLDEST_MINOR = 26;

  private static final int NEWEST_MINOR = 39;

  /** Read-ahead and closes in flight. It leaves some threads to callers that are waiting. */
  private static final int MAX_BACKGROUND = Shifts.MAX_THREADS * 3 / 4;

  /** What the mount takes if it is offered, with its bit in INIT's flags. */
  enum Feature {
    ASYNC_READ(0),
    POSIX_LOCKS(1),
    BIG_WRITES(5),
    DONT_MASK(6),
    FLOCK_LOCKS(10),
    AUTO_INVAL_DATA(12),
    DO_READDIRPLUS(13),
    PARALLEL_DIROPS(18),
    POSIX_ACL(20),
    MAX_PAGES(22),
    CACHE_SYMLINKS(23),
    HANDLE_KILLPRIV_V2(28),
    SETXATTR_EXT(29),
    INIT_EXT(30),
    HAS_EXPIRE_ONLY(35),
    DIRECT_IO_ALLOW_MMAP(36);

    final long flag;

    Feature(int bit) {
      this.flag = 1L << bit;
    }
  }

  /** Answers INIT, the kernel's first request. Fails with ENOTSUP if the kernel will not do. */
  static Dialect negotiate(Channel channel, boolean readOnly) {
    Request init = new Request();
    if (!init.receive(channel) || init.opcode() != Opcode.INIT) {
      throw new BerthException(Errno.EIO, "the kernel ended the mount before it had begun");
    }
    int major = init.u32();
    int minor = init.u32();
    if (major != MAJOR || minor < OLDEST_MINOR) {
      new Reply().fail(Errors.EPROTO).answer(channel, init.unique());
      throw new BerthException(
          Errno.ENOTSUP,
          "this kernel speaks FUSE " + major + "." + minor + "; a mount needs Linux 4.9 or later");
    }
    int readAheadBytes = init.u32();
    long offered = Integer.toUnsignedLong(init.u32());
    if ((offered & Feature.INIT_EXT.flag) != 0) {
      offered |= (long) init.u32() << 32;
    }
    if (readOnly) {
      // Taking a lock writes to the volume, so these are left to the kernel.
      offered &= ~(Feature.POSIX_LOCKS.flag | Feature.FLOCK_LOCKS.flag);
    }
    Set<Feature> features = EnumSet.noneOf(Feature.class);
    for (Feature feature : Feature.values()) {
      if ((offered & feature.flag) != 0) {
        features.add(feature);
      }
    }
    Dialect dialect = new Dialect(Math.min(minor, NEWEST_MINOR), features);
    dialect.toReply(readAheadBytes).answer(channel, init.unique());
    return dialect;
  }

  boolean has(Feature feature) {
    return features.contains(feature);
  }

  /** Since Linux 6.1 the kernel keeps a new file's creator from gaining a group by set-gid. */
  boolean vetsSetGidOfNewFiles() {
    return minor >= 37;
  }

  private Reply toReply(int readAheadBytes) {
    long flags = features.stream().mapToLong(feature -> feature.flag).sum();
    return new Reply()
        .u32(MAJOR)
        .u32(minor)
        .u32(readAheadBytes)
        .u32((int) flags)
        .u16(MAX_BACKGROUND)
        .u16(MAX_BACKGROUND * 3 / 4) // congestion_threshold
        .u32(Request.MAX_DATA_BYTES) // max_write
        .u32(1) // time_gran, in nanoseconds
        .u16(Request.MAX_DATA_BYTES / 4096) // max_pages
        .u16(0) // map_alignment
        .u32((int) (flags >>> 32))
        .zeros(28);
  }
}
