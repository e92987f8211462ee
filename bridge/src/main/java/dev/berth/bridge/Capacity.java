package dev.berth.bridge;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Quota;
import dev.berth.client.Volume;
import java.util.Optional;

/** What {@code df} shows for a file: its bucket's quota, as far as the store has that much room. */
public record Capacity(long totalBytes, long freeBytes, long totalInodes, long freeInodes) {
  /** An S3 store has no size, and programs refuse to write to a file system that has none. */
  private static final Volume.Space BOUNDLESS = new Volume.Space(1L << 50, 1L << 50);

  private static final long INODES = 1L << 40;

  public static Capacity of(Volume volume, FileId file) {
    Volume.Space space = volume.space().orElse(BOUNDLESS);
    Quota quota = quotaOf(volume, file).orElse(new Quota(Quota.UNLIMITED, Quota.UNLIMITED, 0, 0));
    long inodes = Math.min(INODES, quota.maxInodes());
    return new Capacity(
        Math.min(space.totalBytes(), quota.maxBytes()),
        Math.min(space.freeBytes(), quota.freeBytes()),
        inodes,
        Math.max(0, inodes - quota.inodes()));
  }

  /** A file that has been removed, and is still open, is in no bucket. */
  private static Optional<Quota> quotaOf(Volume volume, FileId file) {
    try {
      return volume.fileSystem(Credentials.ROOT).quota(file);
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return Optional.empty();
    }
  }
}
