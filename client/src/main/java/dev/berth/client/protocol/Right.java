package dev.berth.client.protocol;

/** What a leader lends a node about an inode. */
public enum Right {
  /** To cache a file's inode, or a directory's settings and subdirectories. */
  READ,
  /** To cache a directory's counts and times. */
  TALLY,
  /** To buffer writes that every reader must see. One node has it at a time. */
  WRITE,
  /** To buffer writes that nobody need see before a sync. Any number of nodes may have it. */
  SHARE
}
