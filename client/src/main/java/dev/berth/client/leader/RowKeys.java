package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Account;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Span;
import dev.berth.metatable.Row;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.List;

/** The kinds of row. A key begins with its kind's letter. */
public final class RowKeys {
  /** A segment, with a slash if it is a directory's, to its {@link Dentry}. */
  public static final Bytes ENTRY = Bytes.utf8("e");

  /** An entry's cookie to its sort key. It also leads from an inode's number to its row. */
  public static final Bytes COOKIE = Bytes.utf8("c");

  /** The directory's own inode. */
  public static final Bytes SELF = Bytes.utf8("s");

  /** What of that inode changes with every entry. */
  public static final Bytes TALLY = Bytes.utf8("t");

  /** In a registry: the number of a hard-linked inode to the inode. */
  public static final Bytes SHARED = Bytes.utf8("i");

  /** In a registry: the number of an inode that has left its home to the directory it is in. */
  public static final Bytes LOCATION = Bytes.utf8("l");

  /** The number of the directory that last moved to somewhere below this one. */
  public static final Bytes LAST_MOVE = Bytes.utf8("m");

  /** A node and one of its slots to a {@link Receipt}. */
  public static final Bytes RECEIPT = Bytes.utf8("r");

  /** A name that is not its entry's segment to that entry's sort key. */
  public static final Bytes ALIAS = Bytes.utf8("a");

  /** An {@link OldVersion#position} to that version's inode. */
  public static final Bytes VERSION = Bytes.utf8("v");

  /** A key to the number of its null version, if that is an older one. */
  public static final Bytes NULL_VERSION = Bytes.utf8("w");

  /** The inode number of an older version to its position. */
  public static final Bytes VERSION_INODE = Bytes.utf8("x");

  /** The last version number, and how many older versions there are. */
  public static final Bytes VERSION_COUNTS = Bytes.utf8("q");

  /** In a lock table: the number of an inode to its {@link LockRow}. */
  public static final Bytes LOCKS = Bytes.utf8("k");

  /** Among the accounts: a bucket's inode number to its {@link Account}. */
  public static final Bytes ACCOUNT = Bytes.utf8("u");

  /** In a job: a name that has been removed there, and so hides that name in a later input. */
  static final Bytes DELETION = Bytes.utf8("o");

  /** The only row of a removed directory whose others, receipts among them, have been dropped. */
  static final Bytes BURIED = Bytes.utf8("b");

  /** Older versions stay in the first partition. */
  private static final List<Bytes> OF_VERSIONS =
      List.of(VERSION, NULL_VERSION, VERSION_INODE, VERSION_COUNTS);

  private RowKeys() {}

  /**
   * Returns whether a row is a partition's own. It also has rows that it shared with another at a
   * split, until a checkpoint drops them. A cookie's row stays its own after the entry has gone to
   * a child, since it is what leads there from the file's id.
   */
  public static boolean isOwn(Span span, Row row) {
    if (span.isWholeDirectory()) {
      return true;
    }
    Bytes kind = row.key().slice(0, 1);
    if (kind.equals(ENTRY) || kind.equals(ALIAS)) {
      return span.holds(withoutKind(row.key()));
    }
    if (kind.equals(COOKIE)) {
      Bytes sortKey = new Decoder(row.value(), "of a cookie").bytes();
      return span.holds(sortKey) || span.childFor(sortKey).isPresent();
    }
    return span.partition() == 0 || !OF_VERSIONS.contains(kind);
  }

  public static Bytes withoutKind(Bytes key) {
    return key.slice(1, key.length());
  }

  public static Bytes numbered(Bytes kind, long number) {
    return new Encoder().raw(kind).u64(number).toBytes();
  }
}
