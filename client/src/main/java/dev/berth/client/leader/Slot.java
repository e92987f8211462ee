package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Amount;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.OldVersion;
import dev.berth.prt.format.DirectoryId;

/** An inode as it was read, and the row that it came from. */
sealed interface Slot {
  Inode inode();

  /** Returns the directory whose rows hold it. */
  DirectoryId holder();

  void store(Inode changed);

  /**
   * Returns as much of the inode as its holder has: of a split directory, one partition's share.
   */
  default Inode share() {
    return inode();
  }

  /** An inode in its only entry. */
  record InEntry(Inode inode, Directory directory, Dentry dentry) implements Slot {
    @Override
    public DirectoryId holder() {
      return directory.holderOf(dentry.segment());
    }

    @Override
    public void store(Inode changed) {
      directory.replace(dentry.with(new Entry.Embedded(changed)));
      directory.bill().charge(holder(), Amount.of(changed).minus(Amount.of(inode)));
    }
  }

  /** A directory's own inode. */
  record InSelf(Directory directory) implements Slot {
    @Override
    public Inode inode() {
      return directory.inode();
    }

    @Override
    public Inode share() {
      return directory.door().share();
    }

    @Override
    public DirectoryId holder() {
      return directory.door().id();
    }

    @Override
    public void store(Inode changed) {
      directory.store(changed);
    }
  }

  /** An older version of a key. */
  record InVersions(OldVersion version, Versions versions) implements Slot {
    @Override
    public Inode inode() {
      return version.inode();
    }

    @Override
    public DirectoryId holder() {
      return versions.rows().directory();
    }

    @Override
    public void store(Inode changed) {
      versions.rows().visit().beforeChange(changed.id());
      versions.replace(new OldVersion(version.key(), version.number(), changed));
    }
  }

  /** A hard-linked inode. It goes when its last name does. */
  record InRegistry(Inode inode, Rows registry) implements Slot {
    @Override
    public DirectoryId holder() {
      return registry.directory();
    }

    @Override
    public void store(Inode changed) {
      registry.visit().beforeChange(changed.id());
      registry.bill().charge(inode, Amount.of(inode).negated());
      registry.bill().charge(changed, changed.links() == 0 ? Amount.ZERO : Amount.of(changed));
      Bytes key = RowKeys.numbered(RowKeys.SHARED, changed.id().number());
      if (changed.links() == 0) {
        registry.delete(key);
      } else {
        registry.put(key, changed::write);
      }
    }
  }
}
