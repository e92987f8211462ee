package dev.berth.cli.tree;

import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Stat;

/**
 * An entry, and how it was reached. The path is plain bytes because renames can bury an entry
 * deeper than the longest path that may be typed.
 *
 * @param depth zero for an operand, one for its children, and so on
 */
record Node(Bytes path, Stat stat, int depth) {
  private static final Bytes SLASH = Bytes.utf8("/");

  Node child(DirectoryEntry entry) {
    Bytes prefix = path.equals(SLASH) ? path : path.concat(SLASH);
    return new Node(prefix.concat(entry.name().bytes()), entry.stat(), depth + 1);
  }

  /** Returns the last name, which for the root is a slash. */
  Bytes name() {
    int start = path.length();
    while (path.at(start - 1) != '/') {
      start--;
    }
    return start == path.length() ? path : path.slice(start, path.length());
  }
}
