package dev.berth.bridge;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Quota;
import dev.berth.client.serving.ServedVolume;
import java.util.Optional;

/** What {@code df} shows for a file: its bucket's quota, as far as the store has that much room. */
public record Capacity(long totalBytes, long freeBytes, long totalInodes, long freeInodes) {
  /** An S3 store has no size, and programs refuse to write to a file system that has none. */
  private static final ServedVolume.Space BOUNDLESS = new ServedVolume.Space(1L << 50, 1L << 50);

  private static final long INODES = 1L << 40;

  public static Capacity of(ServedVolume volume, FileId file) {
    ServedVolume.Space space = volume.space().orElse(BOUNDLESS);
    Quota quota = quotaOf(volume, file).orElse(new Quota(Quota.UNLIMITED, Quota.UNLIMITED, 0, 0));
    long inodes = Math.min(INODES, quota.maxInodes());
    return new Capacity(
        Math.min(space.totalBytes(), quota.maxBytes()),
        Math.min(space.freeBytes(), quota.freeBytes()),
        inodes,
        Math.max(0, inodes - quota.inodes()));
  }

  /** A file that has been removed, and is still open, is in no bucket. */
  private static Optional<Quota> quotaOf(ServedVolume volume, FileId file) {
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
