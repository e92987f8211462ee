package dev.berth.bridge.fuse;

import dev.berth.client.Stat;
import java.time.Instant;

/** A file's attributes as the kernel takes them: {@code struct fuse_attr}. */
record Attr(
    long number,
    long size,
    long blocks,
    Instant accessed,
    Instant modified,
    Instant changed,
    int mode,
    int links,
    int uid,
    int gid,
    int device) {
  static final int BYTES = 88;

  static final int PERMISSION_MASK = 07777;

  /** Programs size their buffers by this, and each write that they save is a round trip. */
  private static final int PREFERRED_IO_BYTES = 128 << 10;

  static Attr of(Stat file) {
    return new Attr(
        file.id().number(),
        file.size(),
        (file.dataBytes() + 511) / 512,
        file.accessed(),
        file.modified(),
        file.changed(),
        file.type().modeBits() | file.mode(),
        (int) Math.min(file.links(), Integer.MAX_VALUE),
        file.uid(),
        file.gid(),
        // The kernel's 32-bit encoding is the lower half of the 64-bit one.
        (int) file.device());
  }

  /** Returns the attributes after the file's removal. */
  Attr unlinked() {
    return new Attr(number, 0, 0, accessed, modified, changed, mode, 0, uid, gid, device);
  }

  void writeTo(Reply reply) {
    reply.u64(number).u64(size).u64(blocks);
    reply.u64(accessed.getEpochSecond());
    reply.u64(modified.getEpochSecond());
    reply.u64(changed.getEpochSecond());
    reply.u32(accessed.getNano()).u32(modified.getNano()).u32(changed.getNano());
    reply.u32(mode).u32(links).u32(uid).u32(gid).u32(device).u32(PREFERRED_IO_BYTES).u32(0);
  }
}
