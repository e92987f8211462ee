package dev.berth.client.protocol;

import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.prt.format.DirectoryId;

/** A file, and the directory whose rows are believed to hold its inode. The belief may be stale. */
public record Place(InodeId id, DirectoryId directory) {
  /** Returns where a directory always is, and where any other file starts. */
  public static Place home(InodeId id) {
    return new Place(id, id.home());
  }

  /** Returns where the inode of an entry in a directory is. */
  public static Place of(Entry entry, DirectoryId directory) {
    if (entry instanceof Entry.Embedded) {
      return new Place(entry.id(), directory);
    }
    return entry instanceof Entry.Link
        ? new Place(entry.id(), BuiltIn.registry(entry.id().number()))
        : home(entry.id());
  }
}
