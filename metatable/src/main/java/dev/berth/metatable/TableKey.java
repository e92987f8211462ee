package dev.berth.metatable;

import dev.berth.Bytes;

/** A row's key as tables hold it, with its directory in front. It is hashed once for all runs. */
final class TableKey {
  /** The first byte of an entry's row: the one thing that tables know of the meaning of rows. */
  private static final byte ENTRY = 'e';

  final Bytes row;
  final byte[] bytes;
  final boolean isName;
  final long hash;

  TableKey(Bytes directory, Bytes row) {
    this.row = row;
    this.bytes = new byte[directory.length() + row.length()];
    directory.copyTo(bytes, 0);
    row.copyTo(bytes, directory.length());
    this.isName = !row.isEmpty() && row.at(0) == ENTRY;
    // A name is looked for both as a file's and as a directory's. With one hash the two are one
    // chance of a false positive, since they nearly always fall in one block.
    this.hash = hash(bytes, bytes.length - (isName && bytes[bytes.length - 1] == '/' ? 1 : 0));
  }

  /** FNV-1a, which is part of the format. */
  private static long hash(byte[] bytes, int length) {
    long hash = 0xcbf29ce484222325L;
    for (int i = 0; i < length; i++) {
      hash = (hash ^ (bytes[i] & 0xff)) * 0x100000001b3L;
    }
    return hash;
  }
}
