package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The rules for extended attributes, which depend on the prefix of their names. */
public final class Xattrs {
  private static final int MAX_NAME_BYTES = 255;
  private static final Bytes USER = Bytes.utf8("user.");
  private static final Bytes TRUSTED = Bytes.utf8("trusted.");
  private static final Bytes CAPABILITY = Bytes.utf8("security.capability");

  private Xattrs() {}

  /** Returns those that the caller may read. */
  public static SortedMap<Bytes, Bytes> visible(Credentials caller, Inode inode) {
    if (Permissions.isExempt(caller)) {
      return inode.notes().xattrs();
    }
    boolean mayRead = Permissions.allows(caller, inode, Permissions.READ);
    SortedMap<Bytes, Bytes> visible = new TreeMap<>(inode.notes().xattrs());
    visible
        .keySet()
        .removeIf(name -> name.startsWith(TRUSTED) || (name.startsWith(USER) && !mayRead));
    return Collections.unmodifiableSortedMap(visible);
  }

  /** Sets one, or removes it. Any name outside {@code user.} and the ACLs is the superuser's. */
  public static Inode change(Credentials caller, Inode inode, Bytes name, Optional<Bytes> value) {
    checkLimits(name, value);
    if (name.equals(Acl.ACCESS) || name.equals(Acl.DEFAULT)) {
      return changeAcl(caller, inode, name, value.flatMap(Acl::parse));
    }
    if (!name.startsWith(USER)) {
      Permissions.requireRoot(caller);
    } else if (!inode.isDirectory() && !(inode.body() instanceof Body.Regular)) {
      throw new BerthException(Errno.EPERM, "only files and directories have user attributes");
    } else {
      if (inode.isDirectory() && inode.protection().has(Protection.STICKY)) {
        Permissions.requireOwner(caller, inode);
      }
      Permissions.require(caller, inode, Permissions.WRITE);
    }
    if (value.isEmpty() && !inode.notes().xattrs().containsKey(name)) {
      throw new BerthException(Errno.ENODATA, "there is no attribute '" + name + "'");
    }
    return store(inode, name, value);
  }

  /** Makes them exactly those given, as far as the caller can see. */
  static Inode replace(Credentials caller, Inode inode, Map<Bytes, Bytes> wanted) {
    Inode changed = inode;
    for (Bytes name : visible(caller, inode).keySet()) {
      if (!wanted.containsKey(name)) {
        changed = change(caller, changed, name, Optional.empty());
      }
    }
    // The ACL comes last, since it may take away the right to set the others.
    for (Map.Entry<Bytes, Bytes> xattr : new TreeMap<>(wanted).descendingMap().entrySet()) {
      if (!xattr.getValue().equals(visible(caller, changed).get(xattr.getKey()))) {
        changed = change(caller, changed, xattr.getKey(), Optional.of(xattr.getValue()));
      }
    }
    return changed;
  }

  /** Sets the mode, and with it the ACL's rules for the owner, the mask and others. */
  static Inode withMode(Inode inode, int mode) {
    Inode changed = inode.withProtection(inode.protection().withMode(mode));
    return Acl.of(inode, Acl.ACCESS)
        .map(acl -> store(changed, Acl.ACCESS, Optional.of(acl.withMode(mode).toBytes())))
        .orElse(changed);
  }

  /** Takes away what makes a program privileged, as a change of its owner or its bytes must. */
  static Inode withoutPrivileges(Inode inode) {
    Inode plain = inode.withProtection(inode.protection().withoutSetId());
    return inode.notes().xattrs().containsKey(CAPABILITY)
        ? store(plain, CAPABILITY, Optional.empty())
        : plain;
  }

  static Inode store(Inode inode, Bytes name, Optional<Bytes> value) {
    return inode.withNotes(inode.notes().withXattr(name, value));
  }

  private static Inode changeAcl(Credentials caller, Inode inode, Bytes name, Optional<Acl> acl) {
    if (inode.body() instanceof Body.Symlink) {
      throw new BerthException(Errno.ENOTSUP, "a symbolic link has no ACL");
    }
    if (name.equals(Acl.DEFAULT) && acl.isPresent() && !inode.isDirectory()) {
      throw new BerthException(Errno.EACCES, "only a directory has a default ACL");
    }
    Permissions.requireOwner(caller, inode);
    if (name.equals(Acl.DEFAULT) || acl.isEmpty()) {
      return store(inode, name, acl.map(Acl::toBytes));
    }
    Inode stored = store(inode, name, acl.filter(Acl::isExtended).map(Acl::toBytes));
    return Changes.chmod(caller, stored, (inode.protection().mode() & ~0777) | acl.get().mode());
  }

  private static void checkLimits(Bytes name, Optional<Bytes> value) {
    if (name.length() > MAX_NAME_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG, "an attribute's name may have at most 255 bytes");
    }
    List<Bytes> parts = name.split('.');
    if (parts.size() < 2
        || parts.get(0).isEmpty()
        || parts.get(0).length() + 1 == name.length()
        || name.split('\0').size() > 1) {
      throw new BerthException(
          Errno.ENOTSUP, "'" + name + "' is not an attribute's name, like user.colour");
    }
    if (value.orElse(Bytes.EMPTY).length() > FileSystem.MAX_XATTR_BYTES) {
      throw new BerthException(Errno.E2BIG, "the attribute '" + name + "' is larger than 64 KiB");
    }
  }
}
