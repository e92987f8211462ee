package dev.berth.bridge.fuse;

import dev.berth.client.Name;

/** Tells the kernel to drop what it has cached. Each method returns when it has. Thread-safe. */
final class Notifier {
  private static final int INVAL_INODE = 2;
  private static final int INVAL_ENTRY = 3;
  private static final int EXPIRE_ONLY = 1;

  private static final ThreadLocal<Reply> MESSAGE = ThreadLocal.withInitial(Reply::new);

  private final Channel channel;

  Notifier(Channel channel) {
    this.channel = channel;
  }

  /** Drops a file's attributes and ACLs. This never waits. */
  void dropAttributes(long node) {
    MESSAGE.get().u64(node).u64(-1).u64(0).notify(channel, INVAL_INODE);
  }

  /**
   * Drops a file's attributes and pages, having written back the dirty ones. It waits for reads and
   * writes, so a thread that serves requests must not call it.
   */
  void dropPages(long node) {
    MESSAGE.get().u64(node).u64(0).u64(0).notify(channel, INVAL_INODE);
  }

  /**
   * Makes the kernel look a name up again before it next uses it. It waits for operations in the
   * directory, so a thread that serves requests must not call it.
   */
  void expireName(long directory, Name name) {
    Reply message = MESSAGE.get().u64(directory).u32(name.bytes().length()).u32(EXPIRE_ONLY);
    message.bytes(name.bytes()).zeros(1).notify(channel, INVAL_ENTRY);
  }
}
