package dev.berth.client;

import dev.berth.Bytes;

/**
 * One name in a directory.
 *
 * @param cookie a positive number that is this entry's alone, and lasts as long as the entry
 */
public record DirectoryEntry(Name name, long cookie, Stat stat) {
  /** Returns what listings are ordered by: the name, and a slash if it is a directory's. */
  public Bytes sortKey() {
    return stat.isDirectory() ? name.bytes().concat(Bytes.utf8("/")) : name.bytes();
  }
}
