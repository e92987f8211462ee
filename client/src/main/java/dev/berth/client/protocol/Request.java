package dev.berth.client.protocol;

import dev.berth.Bytes;
import dev.berth.client.Expect;
import dev.berth.client.FileLock;
import dev.berth.client.FileSystem;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Edit;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.LockSet;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Spelling;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.DirectoryId;
import java.util.List;
import java.util.Optional;

/**
 * One atomic operation.
 *
 * @param <R> its reply
 */
public sealed interface Request<R extends Reply> {
  /** Returns the directory whose leader handles it. */
  DirectoryId directory();

  /** Returns the segment that decides to which partition of that directory it goes, if one does. */
  default Optional<Bytes> segment() {
    return Optional.empty();
  }

  /** Returns whether it names data that must be in the store before it is. */
  default boolean namesPacks() {
    return false;
  }

  /** Marks a request that changes no file, so that repeating it does no harm. */
  interface Read {}

  /** A request about a name. */
  sealed interface AtSpot<R extends Reply> extends Request<R> {
    Spot spot();

    @Override
    default DirectoryId directory() {
      return spot().directory().home();
    }

    @Override
    default Optional<Bytes> segment() {
      return Optional.of(Spelling.segment(spot().name()));
    }
  }

  /** A change to a key. */
  sealed interface AtKey<R extends Reply> extends Request<R> {
    KeyRef key();

    @Override
    default DirectoryId directory() {
      return key().directory();
    }

    @Override
    default Optional<Bytes> segment() {
      return key().segment();
    }
  }

  /** A request about an inode. */
  sealed interface AtPlace<R extends Reply> extends Request<R> {
    Place place();

    @Override
    default DirectoryId directory() {
      return place().directory();
    }
  }

  /** A change to an inode. */
  sealed interface OfInode extends AtPlace<Reply.Located> {}

  /** A change to a file's bytes. */
  sealed interface Editing extends OfInode {
    Edit edit();

    @Override
    default boolean namesPacks() {
      return edit().namesPacks();
    }
  }

  /** A request about the locks on a file. They belong to the node that sends it. */
  sealed interface AtLocks<R extends Reply> extends Request<R> {
    long inodeNumber();

    @Override
    default DirectoryId directory() {
      return BuiltIn.lockTable(inodeNumber());
    }
  }

  /** A request about quotas. Buckets are given by their inode numbers. */
  sealed interface AtAccounts<R extends Reply> extends Request<R> {
    @Override
    default DirectoryId directory() {
      return BuiltIn.ACCOUNTS;
    }
  }

  /** Finds a name, and may borrow it if it is a subdirectory. */
  record Lookup(Spot spot, boolean borrow) implements AtSpot<Reply.Found>, Read {}

  /** Finds a part of a key: a file's segment, or a directory's with its slash. */
  record LookupKey(Place place, Bytes sortKey, boolean borrow)
      implements AtPlace<Reply.Found>, Read {
    @Override
    public Optional<Bytes> segment() {
      return Optional.of(sortKey);
    }
  }

  /** Reads and borrows a directory's inode, without its counts and times. */
  record GetSettings(Place place) implements AtPlace<Reply.Found>, Read {}

  /** Finds one of a key's older versions, or else the newest. */
  record FindVersion(Place place, Bytes key, Optional<Long> version)
      implements AtPlace<Reply.History>, Read {}

  /** Lists older versions from an {@link OldVersion#position} on. */
  record ListVersions(Place place, Bytes from, int limit) implements AtPlace<Reply.History>, Read {}

  /** {@link KeySpace#put}. */
  record PutKey(
      KeyRef key, ExtentList content, Changes attributes, Retention retention, Expect expect)
      implements AtKey<Reply.Located> {
    @Override
    public boolean namesPacks() {
      return content.namesPacks();
    }
  }

  /** {@link KeySpace#delete}. */
  record DeleteKey(KeyRef key, Expect expect) implements AtKey<Reply.Affected> {}

  /** {@link KeySpace#deleteVersion}. */
  record DeleteVersion(KeyRef key, long version, boolean override)
      implements AtKey<Reply.Affected> {}

  /** {@link KeySpace#retain}. */
  record Retain(KeyRef key, long version, Retention seen, Retention wanted, boolean override)
      implements AtKey<Reply.Located> {}

  /** Reads an inode. */
  record GetInode(Place place) implements AtPlace<Reply.Located>, Read {}

  /**
   * Reads an inode, and borrows it if it is laminated, or a directory's that has not changed
   * lately.
   */
  record Glance(Place place) implements AtPlace<Reply.Lent>, Read {}

  /** Finds the directory that is or holds a file. */
  record GetHolder(Place place) implements AtPlace<Reply.Holder>, Read {}

  /** Reads a file's inode, and asks for a right to it. */
  record Borrow(Place place, Right right) implements AtPlace<Reply.Lent>, Read {}

  /** Finds a directory's parent, if the caller may search the directory. */
  record GetParent(Place place) implements AtPlace<Reply.Parent>, Read {}

  /** Lists one partition's entries from a position on. */
  record ListEntries(Place place, Order order, Bytes from, int limit)
      implements AtPlace<Reply.Listing>, Read {}

  /** Makes a directory. */
  record Mkdir(Spot spot, Changes attributes) implements AtSpot<Reply.Located> {}

  /** Makes any other file. */
  record Create(Spot spot, Body body, Changes attributes, Expect expect)
      implements AtSpot<Reply.Located> {
    @Override
    public boolean namesPacks() {
      return body instanceof Body.Regular file && file.content().namesPacks();
    }
  }

  /** Gives a file another name. */
  record Link(Spot spot, Place file, Expect expect) implements AtSpot<Reply.Located> {}

  /** Removes a name that is no directory's. */
  record Unlink(Spot spot, Expect expect) implements AtSpot<Reply.Done> {}

  /** Removes an empty directory. */
  record Rmdir(Spot spot) implements AtSpot<Reply.Done> {}

  /** Moves an entry. */
  record Rename(Spot spot, Spot target, Expect expect) implements AtSpot<Reply.Done> {}

  /** Changes attributes. */
  record SetAttributes(Place place, Changes changes) implements OfInode {}

  /** {@link FileSystem#laminate}. */
  record Laminate(Place place) implements OfInode {}

  /** Sets an extended attribute, or removes it. */
  record SetXattr(Place place, Bytes name, Optional<Bytes> value) implements OfInode {}

  /**
   * Changes a file's bytes. Permission was checked when the file was opened.
   *
   * @param basis for writes that were buffered on a loan, the version that they follow. If the loan
   *     ran out and another node has written since, they are refused with ECANCELED: they are
   *     older, and must not win.
   */
  record Write(Place place, Edit edit, Optional<Long> basis) implements Editing {}

  /** {@link FileSystem#edit}. It comes past any handle, so even the sender's loan is recalled. */
  record EditFile(Place place, Edit edit, Expect expect) implements Editing {}

  /**
   * Swaps a file's extents for others with the same bytes, wherever it has not changed meanwhile.
   */
  record Respill(Place place, ExtentList from, ExtentList to) implements OfInode {

    @Override
    public boolean namesPacks() {
      return true;
    }
  }

  /** Finds a lock that would keep this one out. */
  record TestLock(long inodeNumber, FileLock lock) implements AtLocks<Reply.Tested>, Read {}

  /** Takes or frees a lock in one of the sender's terms, or is refused with EBUSY. */
  record SetLock(long inodeNumber, FileLock lock, long term) implements AtLocks<Reply.Done> {}

  /** Carries the sender's locks into a new term if they are these, else fails with ECANCELED. */
  record ReclaimLocks(long inodeNumber, LockSet locks, long term) implements AtLocks<Reply.Done> {}

  /** Frees all of a node's locks, unless it has reclaimed them after some term. */
  record FreeLocks(long inodeNumber, long node, long term) implements AtLocks<Reply.Done> {}

  /** Reads the accounts of some buckets, or else all. */
  record GetAccounts(Optional<List<Long>> buckets) implements AtAccounts<Reply.Accounts>, Read {}

  /** Sets a bucket's limit, or closes its account. Leaders heed that from the next cut on. */
  record SetLimit(InodeId bucket, Optional<Amount> limit) implements AtAccounts<Reply.Done> {}

  /** Reports changes in usage. */
  record Post(List<Posting> postings) implements AtAccounts<Reply.Done> {
    /** What one leader has added to one account in one epoch. */
    public record Posting(long bucket, long account, long epoch, Amount change) {}
  }

  /** Gives an account the usage that a walk has found at a cut. */
  record Recount(long bucket, long account, long cut, Amount used)
      implements AtAccounts<Reply.Done> {}

  /** Moves a hard-linked file to another account, or to none, if it is still in this one. */
  record Enrol(Place place, long from, long to) implements OfInode {}

  /**
   * Splits a partition if it has at least this many entries, and if the directory has too few
   * partitions to share out evenly among this many nodes.
   */
  record Split(DirectoryId directory, long entries, int nodes)
      implements Request<Reply.Spanning>, Read {}

  /** Makes sure that no earlier writer can add to a directory's journal. */
  record Seal(DirectoryId directory) implements Request<Reply.Done>, Read {}

  /** Rewrites a directory's rows as one run, so that it needs no older table. */
  record Compact(DirectoryId directory) implements Request<Reply.Done>, Read {}

  /** Leaves a removed directory with one segment that needs nothing else. EBUSY if it exists. */
  record Bury(DirectoryId directory) implements Request<Reply.Done>, Read {}

  /**
   * Writes rows as they are, recalling nothing. An empty value is no row. ECANCELED if the
   * directory has been removed, or any row is no longer as it was seen.
   */
  record Mend(DirectoryId directory, List<Seen> seen, List<Row> rows)
      implements Request<Reply.Done> {
    /** A row of any directory. */
    public record Seen(DirectoryId directory, Row row) {}
  }

  /**
   * Puts other runs under a directory's journal, reading no row. ECANCELED if they have changed.
   */
  record Rebase(DirectoryId directory, List<Run> from, List<Run> to)
      implements Request<Reply.Done>, Read {}
}
