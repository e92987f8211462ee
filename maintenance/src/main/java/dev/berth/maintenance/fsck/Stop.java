package dev.berth.maintenance.fsck;

import dev.berth.Bytes;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.InodeId;
import dev.berth.maintenance.image.TreeWalk;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;

/**
 * A directory, and the way by which a walk comes to it.
 *
 * @param sortKey of its entry in the parent; empty if it has none
 */
record Stop(InodeId id, InodeId parent, Bytes sortKey, Bytes path) {
  /** Stands for the inode number of a directory that has none, or has lost it. */
  static final long UNKNOWN_NUMBER = 0;

  static Stop top(InodeId id, Bytes path) {
    return new Stop(id, id, Bytes.EMPTY, path);
  }

  Stop child(Dentry dentry) {
    return new Stop(
        dentry.entry().id(), directory(), dentry.sortKey(), TreeWalk.pathOf(path, dentry));
  }

  /** Returns the stop at one of the same directory's partitions. */
  Stop partition(int number) {
    return new Stop(
        new InodeId(id.number(), id.home().withPartition(number)), parent, sortKey, path);
  }

  /** Returns the directory's own id, whichever partition this is. */
  InodeId directory() {
    return new InodeId(id.number(), id.home().first());
  }

  static Stop read(Bytes bytes) {
    Decoder in = new Decoder(bytes, "walk");
    DirectoryId.read(in);
    return new Stop(InodeId.read(in), InodeId.read(in), in.bytes(), in.bytes());
  }

  /** Returns bytes by which directories that share a table sort together. */
  Bytes toBytes() {
    Encoder out = new Encoder().raw(id.home().toBytes());
    id.write(out);
    parent.write(out);
    return out.bytes(sortKey).bytes(path).toBytes();
  }
}
