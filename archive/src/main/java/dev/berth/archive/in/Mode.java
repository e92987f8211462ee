package dev.berth.archive.in;

/** What archiving does besides copying. No mode both deletes and removes: that could lose files. */
public enum Mode {
  COPY,
  /** Deletes from the volume what the source no longer has. */
  MIRROR,
  /** Removes from the source each file that is durable and has been read back. */
  MOVE
}
