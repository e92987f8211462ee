package dev.berth.archive.tree;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.client.Attributes;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * All that {@code cp -a} keeps of a file besides its bytes and its other names.
 *
 * @param size a regular file's length, else zero
 * @param device a device's number, else zero
 * @param target a symbolic link's target, else empty
 */
public record Metadata(
    FileType type,
    int mode,
    int uid,
    int gid,
    Instant accessed,
    Instant modified,
    long size,
    long device,
    Bytes target,
    SortedMap<Bytes, Bytes> xattrs) {
  public static final Bytes ACCESS_ACL = Bytes.utf8("system.posix_acl_access");
  public static final Bytes DEFAULT_ACL = Bytes.utf8("system.posix_acl_default");

  /** Past this the volume answers ENOSPC, which a run could not tell from a full store. */
  private static final long MAX_XATTR_TOTAL_BYTES = 1 << 20;

  /** Drops what means nothing for the type, so that the records of equal files are equal. */
  public Metadata {
    mode = type == FileType.SYMLINK ? 0777 : mode;
    size = type == FileType.REGULAR ? size : 0;
    device = type == FileType.CHARACTER_DEVICE || type == FileType.BLOCK_DEVICE ? device : 0;
  }

  public static Metadata of(Stat stat) {
    return new Metadata(
        stat.type(),
        stat.mode(),
        stat.uid(),
        stat.gid(),
        stat.accessed(),
        stat.modified(),
        stat.size(),
        stat.device(),
        stat.target(),
        stat.xattrs());
  }

  /** Reads an open local file's metadata, of which {@code stat} is the larger part. */
  public static Metadata read(Descriptor file, LocalStat stat) {
    Bytes target = stat.type() == FileType.SYMLINK ? file.linkTarget() : Bytes.EMPTY;
    return stat.metadata(target, file.xattrs());
  }

  public static Metadata read(LocalDirectory directory) {
    return directory.with(own -> read(own, directory.stat()));
  }

  public boolean isDirectory() {
    return type == FileType.DIRECTORY;
  }

  public boolean isRegular() {
    return type == FileType.REGULAR;
  }

  public Metadata withProtection(int mode, int uid, int gid, SortedMap<Bytes, Bytes> xattrs) {
    return new Metadata(type, mode, uid, gid, accessed, modified, size, device, target, xattrs);
  }

  /** Returns the extended attributes, or fails with E2BIG if no stored file can have them all. */
  public SortedMap<Bytes, Bytes> checkedXattrs() {
    long xattrBytes = 0;
    for (Map.Entry<Bytes, Bytes> xattr : xattrs.entrySet()) {
      xattrBytes += xattr.getKey().length() + (long) xattr.getValue().length();
    }
    if (xattrBytes > MAX_XATTR_TOTAL_BYTES) {
      throw new BerthException(Errno.E2BIG, "its extended attributes total over 1 MiB");
    }
    return xattrs;
  }

  /** Returns attributes that make a new file an exact copy. */
  public Attributes toAttributes() {
    Attributes attributes =
        Attributes.NONE
            .withUid(uid)
            .withGid(gid)
            .withAccessed(accessed)
            .withModified(modified)
            .withXattrs(checkedXattrs());
    return type == FileType.SYMLINK ? attributes : attributes.withMode(mode);
  }

  /** Says whether a regular file's bytes are likely enough to be that one's to be worth a look. */
  public boolean resembles(Metadata other) {
    return isRegular()
        && other.isRegular()
        && size == other.size
        && modified.equals(other.modified);
  }

  public boolean matches(Metadata other) {
    return differences(other).isEmpty();
  }

  /** Names what differs. The access time does not count, since reading changes it. */
  public List<String> differences(Metadata other) {
    if (type != other.type) {
      return List.of("type");
    }
    List<String> differences = new ArrayList<>();
    note(differences, "size", size == other.size);
    note(differences, "mode", mode == other.mode);
    note(differences, "owner", uid == other.uid);
    note(differences, "group", gid == other.gid);
    note(differences, "modification time", modified.equals(other.modified));
    note(differences, "device number", device == other.device);
    note(differences, "link target", target.equals(other.target));
    note(differences, "extended attributes", xattrs.equals(other.xattrs));
    return differences;
  }

  private static void note(List<String> differences, String what, boolean same) {
    if (!same) {
      differences.add(what);
    }
  }
}
