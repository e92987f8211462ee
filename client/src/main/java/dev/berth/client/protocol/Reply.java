package dev.berth.client.protocol;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileLock;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Span;
import dev.berth.lease.Peer;
import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The result of a {@link Request}. */
public sealed interface Reply {
  /** It worked, and there is nothing to tell. */
  record Done() implements Reply {}

  /** It was refused, and changed nothing. */
  record Refused(Errno errno, String message) implements Reply {}

  /** This node does not lead the directory, and did nothing. It may know who does. */
  record Elsewhere(Optional<Peer> leader) implements Reply {}

  /** The sender had not come through the last cut, so its data may be garbage. Nothing was done. */
  record Outdated() implements Reply {}

  /** The name or the file is in another partition or directory, so ask there. Nothing was done. */
  record Moved(DirectoryId directory) implements Reply {}

  /** Some buckets' accounts. */
  record Accounts(List<Account> accounts) implements Reply {}

  /** What a partition holds. */
  record Spanning(Span span) implements Reply {}

  /**
   * What a name leads to.
   *
   * @param guard the directory's own inode, if that was asked for, or another node found a
   *     subdirectory
   * @param lentFor how long both are sure to hold, from when they were asked for, unless recalled
   */
  record Found(Optional<Entry> entry, Optional<Inode> guard, Optional<Duration> lentFor)
      implements Reply {}

  /** A file, and for how long it is lent, from when it was asked for, unless recalled. */
  record Lent(Located file, Optional<Duration> time) implements Reply {}

  /** An inode, and the directory whose rows hold it. */
  record Located(Inode inode, DirectoryId directory) implements Reply {}

  /** A directory's parent. */
  record Parent(InodeId id) implements Reply {}

  /**
   * Some entries. They may be fewer than were asked for, even if there are more.
   *
   * @param next where to go on, if there may be more
   * @param span what the partition that they are from holds
   */
  record Listing(List<Dentry> items, Optional<Bytes> next, Span span) implements Reply {}

  /** Some older versions, in the manner of a {@link Listing}. */
  record History(List<OldVersion> versions, Optional<Bytes> next) implements Reply {}

  /** The directory that is or holds a file. A hard-linked file has none. */
  record Holder(Optional<InodeId> directory) implements Reply {}

  /** The lock that is in the way of another, if any is. */
  record Tested(Optional<Obstacle> obstacle) implements Reply {
    /** A lock, the node that holds it, and the term in which that node last vouched for it. */
    public record Obstacle(FileLock lock, Peer holder, long term) {}
  }

  /** The inode that a change made or removed, if any. */
  record Affected(Optional<Inode> inode) implements Reply {}
}
