package dev.berth.client.serving;

import dev.berth.BerthException;
import dev.berth.client.Content;

/** Stages files into the node's cache on local disk: add them all, then finish. Not thread-safe. */
public interface Warming extends AutoCloseable {
  /**
   * What is in the cache now.
   *
   * @param cachedBytes the disk space that the files take, compressed and in whole pages
   * @param fetchedBytes how much of that was not there before
   */
  record Result(long cachedBytes, long fetchedBytes) {}

  /** Notes a file's bytes, and fetches none of them yet. */
  void add(Content content);

  /**
   * Fetches what the cache lacks.
   *
   * @throws BerthException ENOSPC, before anything is evicted, if the files do not fit; EBUSY if
   *     other reads pushed some out meanwhile; EIO if the directory cannot be used
   */
  Result finish();

  @Override
  void close();
}
