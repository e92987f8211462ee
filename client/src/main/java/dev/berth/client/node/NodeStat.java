package dev.berth.client.node;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Xattrs;
import java.time.Instant;
import java.util.SortedMap;

/** An inode as one caller may see it. */
record NodeStat(Inode inode, Credentials caller) implements Stat {
  @Override
  public FileId id() {
    return inode.id().toFileId();
  }

  @Override
  public FileType type() {
    return inode.body().type();
  }

  @Override
  public int mode() {
    return inode.protection().mode();
  }

  @Override
  public int uid() {
    return inode.protection().uid();
  }

  @Override
  public int gid() {
    return inode.protection().gid();
  }

  @Override
  public long links() {
    return inode.links();
  }

  @Override
  public long size() {
    return inode.body().size();
  }

  @Override
  public long dataBytes() {
    return inode.body() instanceof Body.Regular file ? file.content().dataBytes() : 0;
  }

  @Override
  public boolean allows(int rights) {
    return Permissions.access(caller, inode, rights);
  }

  @Override
  public Instant accessed() {
    return inode.times().accessed();
  }

  @Override
  public Instant modified() {
    return inode.times().modified();
  }

  @Override
  public Instant changed() {
    return inode.times().changed();
  }

  @Override
  public Instant created() {
    return inode.times().created();
  }

  @Override
  public long device() {
    return inode.body() instanceof Body.Special special ? special.device() : 0;
  }

  @Override
  public Bytes target() {
    return inode.body() instanceof Body.Symlink symlink ? symlink.target() : Bytes.EMPTY;
  }

  @Override
  public long contentVersion() {
    return inode.contentVersion();
  }

  @Override
  public SortedMap<Bytes, Bytes> xattrs() {
    return Xattrs.visible(caller, inode);
  }

  @Override
  public SortedMap<String, String> labels() {
    return inode.notes().labels();
  }

  @Override
  public String toString() {
    return type() + " " + inode.id().number();
  }
}
