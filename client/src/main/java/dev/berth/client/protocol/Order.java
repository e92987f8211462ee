package dev.berth.client.protocol;

import dev.berth.Bytes;
import dev.berth.client.inode.Dentry;
import dev.berth.prt.format.Encoder;

/** The order of a listing. */
public enum Order {
  /** By sort key, which is the order of S3. */
  NAME,
  /** By cookie, as eight bytes. */
  COOKIE;

  public Bytes positionOf(Dentry dentry) {
    return this == NAME ? dentry.sortKey() : new Encoder().u64(dentry.entry().cookie()).toBytes();
  }
}
