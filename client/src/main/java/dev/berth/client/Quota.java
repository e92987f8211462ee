package dev.berth.client;

/**
 * A bucket's limits, and how much of them it uses. A file counts with its length, holes included,
 * and once however many names it has. Directories, links and older versions count too.
 */
public record Quota(long maxBytes, long maxInodes, long bytes, long inodes) {
  /** Stands for no limit. */
  public static final long UNLIMITED = Long.MAX_VALUE;

  public long freeBytes() {
    return Math.max(0, maxBytes - bytes);
  }

  public long freeInodes() {
    return Math.max(0, maxInodes - inodes);
  }
}
