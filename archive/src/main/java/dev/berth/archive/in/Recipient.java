package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * For whom a tar stream is unpacked, which decides how much of its members' metadata is kept.
 *
 * @param labels what each new file is labelled with
 * @param unlisted the attributes of a directory that has members but is none itself
 */
public record Recipient(Keeps keeps, int uid, Map<String, String> labels, Attributes unlisted) {
  private static final Bytes USER = Bytes.utf8("user.");
  private static final int SET_GID = 02000;
  private static final int WITHOUT_SET_ID = 01777;

  /** Times and {@code user.} attributes are always kept. */
  public enum Keeps {
    EVERYTHING,
    /** Modes without their set-id bits, and ACLs. What is made is the recipient's. */
    PERMISSIONS,
    NO_MORE
  }

  /** Returns whoever runs the command, who has the superuser's view. */
  static Recipient operator() {
    return new Recipient(Keeps.EVERYTHING, 0, Map.of(), TargetDirectory.usersOwn());
  }

  public static Recipient of(Credentials ids, boolean setsPermissions, Map<String, String> labels) {
    Keeps most = ids.isRoot() ? Keeps.EVERYTHING : Keeps.PERMISSIONS;
    return new Recipient(
        setsPermissions ? most : Keeps.NO_MORE, ids.uid(), labels, Attributes.NONE);
  }

  boolean owns(Stat directory) {
    return uid == 0 || uid == directory.uid();
  }

  Attributes newFile(Metadata member) {
    Attributes attributes = keeps == Keeps.EVERYTHING ? member.toAttributes() : ownFile(member);
    for (Map.Entry<String, String> label : labels.entrySet()) {
      attributes = attributes.withLabel(label.getKey(), label.getValue());
    }
    return attributes;
  }

  /** An ordinary user must be able to fill a directory, so it gets its mode afterwards. */
  Attributes newDirectory(Metadata member) {
    return switch (keeps) {
      case EVERYTHING -> member.toAttributes();
      case PERMISSIONS -> Attributes.NONE.withMode((member.mode() & 0777) | 0700);
      case NO_MORE -> Attributes.NONE;
    };
  }

  /** Returns what a directory is to become. It keeps what it has inherited. */
  Metadata finishedDirectory(Metadata member, Stat directory) {
    if (keeps == Keeps.EVERYTHING) {
      return member;
    }
    SortedMap<Bytes, Bytes> xattrs = new TreeMap<>(directory.xattrs());
    xattrs.putAll(keptXattrs(member));
    int mode =
        keeps == Keeps.NO_MORE
            ? directory.mode()
            : (member.mode() & WITHOUT_SET_ID) | (directory.mode() & SET_GID);
    return member.withProtection(mode, directory.uid(), directory.gid(), xattrs);
  }

  private Attributes ownFile(Metadata member) {
    if (member.type() == FileType.BLOCK_DEVICE || member.type() == FileType.CHARACTER_DEVICE) {
      throw new BerthException(Errno.EPERM, "only the superuser may make a device");
    }
    Attributes attributes =
        Attributes.NONE.withAccessed(member.accessed()).withModified(member.modified());
    if (member.type() == FileType.SYMLINK) {
      return attributes;
    }
    if (keeps == Keeps.PERMISSIONS) {
      attributes = attributes.withMode(member.mode() & WITHOUT_SET_ID);
    }
    // A file without attributes of its own inherits its directory's default ACL.
    Map<Bytes, Bytes> xattrs = keptXattrs(member);
    return xattrs.isEmpty() ? attributes : attributes.withXattrs(xattrs);
  }

  private Map<Bytes, Bytes> keptXattrs(Metadata member) {
    Set<Bytes> acls =
        keeps == Keeps.NO_MORE ? Set.of() : Set.of(Metadata.ACCESS_ACL, Metadata.DEFAULT_ACL);
    Map<Bytes, Bytes> kept = new TreeMap<>(member.checkedXattrs());
    kept.keySet().removeIf(name -> !name.startsWith(USER) && !acls.contains(name));
    return kept;
  }
}
