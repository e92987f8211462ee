package dev.berth.client.serving;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.util.List;
import java.util.Optional;

/**
 * A directory's tree as a sorted map from keys to files, as S3 sees a bucket. Thread-safe.
 *
 * <p>A key is 1 to 1,024 bytes of UTF-8. Each slash in it ends a directory. Every key can be stored
 * and every file has a key; {@code docs/names.md} says how those that are no paths, and names that
 * are not UTF-8, appear on the other side. Symbolic links are files, and are never followed.
 *
 * <p>Each change is atomic, with the directories that it makes or removes. It is as durable, and is
 * checked against the same permissions, as any other change through the same {@link FileSystem}.
 */
public interface KeySpace {
  int MAX_KEY_BYTES = 1024;

  /** The version of a file that was not put while versioning was enabled. */
  long NULL_VERSION = 0;

  /** What becomes of a file that a put replaces or a delete removes. */
  enum Versioning {
    /** It is gone. */
    OFF,
    /** It is kept as an older version, which only this interface shows. */
    ENABLED,
    /** The same, except that new files get the null version and replace the one that had it. */
    SUSPENDED
  }

  /**
   * One version of a key.
   *
   * @param stat a directory's, if the key ends in a slash and stands for an empty directory. An
   *     older version has an id of its own, with which its attributes can be changed.
   * @param latest whether it is the key's newest version
   */
  record Item(
      Bytes key,
      Stat stat,
      long version,
      boolean latest,
      boolean deleteMarker,
      Retention retention) {}

  /**
   * Which keys to list. An empty prefix, delimiter or marker is the same as none.
   *
   * @param after only keys and common prefixes that sort after this are listed
   * @param limit the most items and common prefixes, together
   */
  record Query(Bytes prefix, Bytes delimiter, Bytes after, int limit) {}

  /**
   * Items and common prefixes, each in order. It goes on after whichever of their ends is later.
   */
  record Page(List<Item> items, List<Bytes> commonPrefixes, boolean truncated) {}

  /** Returns a key's current file, which is never a delete marker. */
  Optional<Item> find(Bytes key);

  /** Returns a key's newest version, which may be a delete marker. */
  Optional<Item> findLatest(Bytes key);

  Optional<Item> find(Bytes key, long version);

  /**
   * Lists current files. The cost follows the size of the page. Directories below the prefix that
   * the caller may not read are passed over.
   */
  Page list(Query query);

  /**
   * Lists all versions, those of one key newest first.
   *
   * @param afterVersion if present, the page starts with the versions of the query's {@code after}
   *     key that are older than this one
   */
  Page listVersions(Query query, Optional<Long> afterVersion);

  /** Stores a file under a key. Directories made for it go when {@link #delete} empties them. */
  Item put(Bytes key, Content content, Attributes attributes, Retention retention, Expect expect);

  /**
   * Removes a key's current file, if it has one. With versioning, it returns a new delete marker.
   */
  Optional<Item> delete(Bytes key, Expect expect);

  /**
   * Removes one version for good, and returns it if it existed. The next older one becomes current.
   *
   * @param override whether to go against retention in governance mode
   */
  Optional<Item> deleteVersion(Bytes key, long version, boolean override);

  /**
   * Changes what protects a version.
   *
   * @param seen the retention that the change was worked out from; ECANCELED if it is another now
   * @param override whether governance may be shortened or ended
   * @throws BerthException ENOENT if there is no such version; EPERM if it would weaken retention
   */
  Item retain(Bytes key, long version, Retention seen, Retention wanted, boolean override);
}
