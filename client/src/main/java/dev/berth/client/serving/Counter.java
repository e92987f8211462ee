package dev.berth.client.serving;

import dev.berth.client.Volume;

/**
 * What {@link Volume#counters} reports of this process. Each is a total since the volume was
 * opened, unless it says "now". Later versions add more.
 */
public enum Counter {
  /** GET requests to the store. Here and below, each retry counts. */
  STORE_GETS,
  STORE_PUTS,
  STORE_LISTS,
  STORE_DELETES,
  /** Requests to the store that failed or timed out. */
  STORE_FAILURES,
  STORE_BYTES_READ,
  STORE_BYTES_WRITTEN,
  /** The age now of the oldest change that is not yet durable. */
  JOURNAL_LAG_NANOS,
  /** File data that is now on its way to the store. */
  WRITE_BUFFER_BYTES,
  /** See {@link Volume#losses}. */
  LOSSES,
  /** Directories that it leads now. */
  LEASES,
  /** The memory that those take now. */
  DIRECTORY_BYTES,
  /** Its own directory operations that it served itself. */
  CALLS_LOCAL,
  /** Its own that it sent to other nodes. */
  CALLS_FORWARDED,
  /** Other nodes' that it received. */
  CALLS_SERVED,
  /** Pages of objects that were in memory, or on their way. */
  DATA_CACHE_HITS,
  DATA_CACHE_MISSES,
  /** The size of those pages now. */
  DATA_CACHE_BYTES,
  /** Pages of data that came from the cache on local disk, and those that it lacked. */
  DISK_CACHE_HITS,
  DISK_CACHE_MISSES,
  /** File data that now waits for the store on local disk. */
  SPILLED_BYTES,
  /** Blocks and indexes of tables that were in memory. */
  TABLE_CACHE_HITS,
  TABLE_CACHE_MISSES,
  /** The size of those now. */
  TABLE_CACHE_BYTES,
  /** How much of that is indexes, with their filters. */
  TABLE_INDEX_BYTES,
  /** What the rows that those indexes describe take in the store. */
  TABLE_INDEXED_BYTES
}
