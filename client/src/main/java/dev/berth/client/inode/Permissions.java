package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import java.util.Optional;

/** Linux's permission checks. */
public final class Permissions {
  public static final int READ = 4;
  public static final int WRITE = 2;
  public static final int SEARCH = 1;

  private Permissions() {}

  /** Returns whether no mode or owner refuses the caller anything. */
  public static boolean isExempt(Credentials caller) {
    return caller.isRoot() || caller.vetted();
  }

  static boolean isMember(Credentials caller, int group) {
    return isExempt(caller) || caller.inGroup(group);
  }

  /** Like a check before an operation, but even the superuser executes only what someone may. */
  public static boolean access(Credentials caller, Inode inode, int wanted) {
    boolean executable = inode.isDirectory() || inode.protection().has(0111);
    return (executable || (wanted & SEARCH) == 0) && allows(caller, inode, wanted);
  }

  static boolean allows(Credentials caller, Inode inode, int wanted) {
    Protection protection = inode.protection();
    if (isExempt(caller)) {
      return true;
    }
    boolean owner = caller.uid() == protection.uid();
    if (!owner && protection.has(070)) {
      Optional<Acl> acl = Acl.of(inode, Acl.ACCESS);
      if (acl.isPresent()) {
        return acl.get().grants(caller, protection.gid(), wanted);
      }
    }
    int shift = owner ? 6 : caller.inGroup(protection.gid()) ? 3 : 0;
    return (protection.mode() >> shift & wanted) == wanted;
  }

  public static void require(Credentials caller, Inode inode, int wanted) {
    if (!allows(caller, inode, wanted)) {
      throw new BerthException(Errno.EACCES, "permission denied");
    }
  }

  static boolean owns(Credentials caller, Inode inode) {
    return isExempt(caller) || caller.uid() == inode.protection().uid();
  }

  static void requireOwner(Credentials caller, Inode inode) {
    if (!owns(caller, inode)) {
      throw new BerthException(Errno.EPERM, "only the owner may do this");
    }
  }

  public static void requireRoot(Credentials caller) {
    if (!isExempt(caller)) {
      throw new BerthException(Errno.EPERM, "only the superuser may do this");
    }
  }

  /** Checks that the caller may take a name of {@code file} out of a directory. */
  public static void requireRemovable(Credentials caller, Inode directory, Inode file) {
    require(caller, directory, WRITE | SEARCH);
    if (directory.protection().has(Protection.STICKY) && !owns(caller, directory)) {
      requireOwner(caller, file);
    }
  }

  public static void requireOwnerOrWriter(Credentials caller, Inode inode) {
    if (!owns(caller, inode)) {
      require(caller, inode, WRITE);
    }
  }
}
