package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** {@link Attributes} as they travel to a leader, and the rules for applying them. */
public record Changes(
    Optional<Integer> mode,
    Optional<Integer> uid,
    Optional<Integer> gid,
    Optional<Instant> accessed,
    Optional<Instant> modified,
    Optional<Map<Bytes, Bytes>> xattrs,
    Map<String, String> labels) {

  public static Changes of(Attributes wanted) {
    return new Changes(
        wanted.mode(),
        wanted.uid(),
        wanted.gid(),
        wanted.accessed(),
        wanted.modified(),
        wanted.xattrs(),
        wanted.labels());
  }

  /** Returns an existing inode with these changes, if the caller may make them all. */
  public Inode applyTo(Inode inode, Credentials caller, Instant now) {
    Inode changed = chown(caller, inode);
    if (xattrs.isPresent()) {
      changed = Xattrs.replace(caller, changed, xattrs.get());
    }
    if (!labels.isEmpty()) {
      Permissions.requireOwnerOrWriter(caller, inode);
      changed = changed.withNotes(changed.notes().withLabels(labels));
    }
    if (mode.isPresent()) {
      changed = chmod(caller, changed, mode.get());
    }
    return changed.withTimes(times(caller, inode, now));
  }

  /** Returns the inode of a new file in {@code parent}, with what it inherits from there. */
  public Inode create(InodeId id, Body body, Inode parent, Credentials caller, Instant now) {
    boolean directory = body instanceof Body.Directory;
    boolean sharedGroup = parent.protection().has(Protection.SET_GID);
    int group = sharedGroup ? parent.protection().gid() : caller.gid();
    Inode inode = Inode.fresh(id, body, new Protection(caller.uid(), group, 0777), now);
    int wanted = mode.orElse(directory ? 0755 : 0644);
    if (body instanceof Body.Symlink) {
      return withMode(0777).applyTo(inode, caller, now);
    }
    if (xattrs.isPresent()) {
      boolean modeFromAcl = mode.isEmpty() && xattrs.get().containsKey(Acl.ACCESS);
      return (modeFromAcl ? this : withMode(wanted)).applyTo(inode, caller, now);
    }
    Optional<Acl> inherited = Acl.of(parent, Acl.DEFAULT);
    if (inherited.isPresent()) {
      inode = Xattrs.store(inode, Acl.ACCESS, inherited.filter(Acl::isExtended).map(Acl::toBytes));
      inode =
          Xattrs.store(inode, Acl.DEFAULT, inherited.filter(acl -> directory).map(Acl::toBytes));
    }
    int denied = inherited.map(acl -> ~acl.mode()).orElse(caller.umask()) & 0777;
    inode = withMode(wanted & ~denied).applyTo(inode, caller, now);
    return directory && sharedGroup
        ? Xattrs.withMode(inode, inode.protection().mode() | Protection.SET_GID)
        : inode;
  }

  static Inode chmod(Credentials caller, Inode inode, int mode) {
    Permissions.requireOwner(caller, inode);
    if (inode.body() instanceof Body.Symlink && mode != 0777) {
      throw new BerthException(Errno.ENOTSUP, "a symbolic link has no mode of its own");
    }
    boolean mayKeepSetGid = Permissions.isMember(caller, inode.protection().gid());
    return Xattrs.withMode(inode, mayKeepSetGid ? mode : mode & ~Protection.SET_GID);
  }

  private Inode chown(Credentials caller, Inode inode) {
    if (uid.isEmpty() && gid.isEmpty()) {
      return inode;
    }
    Protection old = inode.protection();
    Protection wanted = new Protection(uid.orElse(old.uid()), gid.orElse(old.gid()), old.mode());
    Permissions.requireOwner(caller, inode);
    if (wanted.uid() != old.uid() || (wanted.gid() != old.gid() && !caller.inGroup(wanted.gid()))) {
      Permissions.requireRoot(caller);
    }
    Inode changed = inode.withProtection(wanted);
    return inode.isDirectory() ? changed : Xattrs.withoutPrivileges(changed);
  }

  private Times times(Credentials caller, Inode inode, Instant now) {
    Optional<Instant> touch = Optional.of(Attributes.NOW);
    if (accessed.equals(touch) && modified.equals(touch)) {
      Permissions.requireOwnerOrWriter(caller, inode);
    } else if (accessed.isPresent() || modified.isPresent()) {
      Permissions.requireOwner(caller, inode);
    }
    UnaryOperator<Instant> dated = time -> time.equals(Attributes.NOW) ? now : time;
    Times old = inode.times();
    return new Times(
        accessed.map(dated).orElse(old.accessed()),
        modified.map(dated).orElse(old.modified()),
        now,
        old.created());
  }

  private Changes withMode(int newMode) {
    return new Changes(Optional.of(newMode), uid, gid, accessed, modified, xattrs, labels);
  }
}
