package dev.berth.client;

/**
 * When other nodes must see what is written through an {@link OpenFile}. The writer's own node
 * always does, {@link OpenFile#sync} always means "in the store", and in every mode writes are sent
 * within the commit interval.
 */
public enum WriteMode {
  /**
   * As soon as the write returns, as in POSIX. While several nodes write one file, each write waits
   * for the store.
   */
  READ_AFTER_WRITE,

  /**
   * Once the writer has flushed, synced, closed or used a lock. Any number of nodes buffer their
   * writes at once. Where unsent writes overlap another node's changes, either may win.
   */
  READ_AFTER_SYNC,

  /**
   * Once the file is {@linkplain FileSystem#laminate laminated}. Closing does not wait for
   * anything, and a node that is writing a file may read it without the latest of the others'
   * writes.
   */
  READ_AFTER_LAMINATE
}
