package dev.berth.client;

import dev.berth.Bytes;
import java.util.List;
import java.util.Optional;

/**
 * A volume's tree as one caller sees it. Thread-safe.
 *
 * <p>Each method that takes ids is atomic and linearizable, and checks permissions and fails as its
 * Linux namesake does. A change is visible at once and durable within the commit interval; {@link
 * #sync} waits for that. A crash undoes whole operations, never part of one.
 */
public interface FileSystem {
  /** The most entries that one call lists. */
  int MAX_PAGE = 10_000;

  /** The most bytes in one extended attribute's value. */
  int MAX_XATTR_BYTES = 64 << 10;

  FileId root();

  /** Finds a path, following every symbolic link in it. Absolute targets start at the root. */
  Stat resolve(VolumePath path);

  /** Finds a path, following symbolic links except at its end. */
  Stat resolveLink(VolumePath path);

  /** Finds a name in a directory. */
  Optional<Stat> lookup(FileId directory, Name name);

  Stat stat(FileId file);

  /** Returns the directory that holds a directory. The root holds itself. */
  FileId parent(FileId directory);

  /**
   * Lists entries in the order of {@link DirectoryEntry#sortKey}, so that a depth-first walk is in
   * S3's order. Fewer than {@code limit} mean that there are no more.
   *
   * @param from the least sort key to return, any bytes; to go on after an entry, add a zero byte
   *     to its sort key
   */
  List<DirectoryEntry> list(FileId directory, Bytes from, int limit);

  /** Lists a whole directory in the same order, a page at a time as it is iterated. */
  Iterable<DirectoryEntry> entries(FileId directory);

  /**
   * Lists entries in the order of their cookies. An entry that exists throughout a listing appears
   * in it exactly once, whatever else changes and across restarts.
   *
   * @param after the last cookie seen, or zero to begin
   */
  List<DirectoryEntry> listByCookie(FileId directory, long after, int limit);

  Stat mkdir(FileId directory, Name name, Attributes attributes);

  /** Makes whichever directories of a path are missing, and returns the last. */
  Stat mkdirs(VolumePath path, Attributes attributes);

  /** Starts the content of a new file. */
  ContentWriter newContent(ContentWriter.Urgency urgency);

  /**
   * Makes a file, whole, with its attributes. What it replaces, if {@code expect} allows that, is
   * unlinked in the same step; a directory is never replaced (EISDIR).
   */
  Stat create(FileId directory, Name name, NewFile file, Attributes attributes, Expect expect);

  /** Gives a file that is no directory another name. It replaces as {@link #create} does. */
  Stat link(FileId file, FileId directory, Name name, Expect expect);

  /** Removes a name that is no directory's. */
  void unlink(FileId directory, Name name, Expect expect);

  void rmdir(FileId directory, Name name);

  /** Moves an entry, at the same cost for a directory of any size. The target is as expected. */
  void rename(FileId fromDirectory, Name from, FileId toDirectory, Name to, Expect expect);

  /**
   * Changes attributes, all or none. Changing the owner clears the set-id bits of a file unless the
   * mode is set too.
   */
  Stat setAttributes(FileId file, Attributes changes);

  /**
   * Sets an extended attribute in the {@code user}, {@code trusted}, {@code security} or {@code
   * system} space.
   */
  Stat setXattr(FileId file, Bytes name, Bytes value);

  Stat removeXattr(FileId file, Bytes name);

  /**
   * Returns the quota of the top-level directory that is or holds a file, if it has one. A change
   * that would pass it fails with EDQUOT. Usage may lack what other nodes did in the last second.
   */
  Optional<Quota> quota(FileId file);

  /** Returns a regular file's bytes as of that stat, if the caller may read them. */
  Content content(Stat file);

  /**
   * Changes a regular file's bytes in one step, if the caller may write it and it is as expected.
   *
   * @param expect {@link Expect#ANY} or {@link Expect#unchanged}
   */
  Stat edit(FileId file, FileEdit edit, Expect expect);

  /**
   * Fixes a regular file's bytes for good, after taking in the writes that any node has buffered.
   * From then on, writing it or putting another file in its place fails with EPERM, and nodes read
   * it without asking its leader. It can still be renamed or removed, and its attributes changed.
   * The caller must own it or be allowed to write it. Doing this again changes nothing.
   */
  Stat laminate(FileId file);

  /**
   * Opens a regular file. If it is removed while it is open, its id goes on working on this node
   * until the last handle is closed, and its link count is zero.
   */
  OpenFile open(FileId file, OpenFile.Access access);

  /**
   * Makes durable whatever this view has changed or has seen, a name's absence included, except
   * writes through an {@link OpenFile} that is still open. It costs nothing if all that is durable
   * already. A server takes a view per request and calls this before it replies.
   */
  void sync();
}
