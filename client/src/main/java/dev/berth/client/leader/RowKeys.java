package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Entry;
import dev.berth.prt.format.Encoder;

/** The kinds of row. A key begins with its kind's letter. */
final class RowKeys {
  /** A name, with a slash if it is a directory's, to its {@link Entry}. */
  static final Bytes ENTRY = Bytes.utf8("e");

  /** An entry's cookie to its name. It also leads from an inode's number to its row. */
  static final Bytes COOKIE = Bytes.utf8("c");

  /** The directory's own inode. */
  static final Bytes SELF = Bytes.utf8("s");

  /** What of that inode changes with every entry. */
  static final Bytes TALLY = Bytes.utf8("t");

  /** In a registry: the number of a hard-linked inode to the inode. */
  static final Bytes SHARED = Bytes.utf8("i");

  /** In a registry: the number of an inode that has left its home to the directory it is in. */
  static final Bytes LOCATION = Bytes.utf8("l");

  /** The number of the directory that last moved to somewhere below this one. */
  static final Bytes LAST_MOVE = Bytes.utf8("m");

  /** A node and one of its slots to a {@link Receipt}. */
  static final Bytes RECEIPT = Bytes.utf8("r");

  private RowKeys() {}

  static Bytes numbered(Bytes kind, long number) {
    return new Encoder().raw(kind).u64(number).toBytes();
  }
}
