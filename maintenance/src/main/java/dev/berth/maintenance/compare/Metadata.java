package dev.berth.maintenance.compare;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Stat;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Protection;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;

/** What a copy keeps of a file besides its content. */
public record Metadata(
    Protection protection,
    Instant accessed,
    Instant modified,
    Map<Bytes, Bytes> xattrs,
    Map<String, String> labels) {
  private static final Bytes USER = Bytes.utf8("user.");
  private static final Bytes ACL = Bytes.utf8("system.posix_acl_");

  public static Metadata of(Stat file) {
    return new Metadata(
        new Protection(file.uid(), file.gid(), file.mode()),
        file.accessed(),
        file.modified(),
        file.xattrs(),
        file.labels());
  }

  /**
   * Returns as much as a user may give a new file, as {@code cp -a} does. The rest is the user's.
   */
  public Metadata allowedTo(Credentials user) {
    if (Permissions.isExempt(user)) {
      return this;
    }
    int gid = user.inGroup(protection.gid()) ? protection.gid() : user.gid();
    int dropped =
        (user.uid() == protection.uid() ? 0 : Protection.SET_UID)
            | (gid == protection.gid() ? 0 : Protection.SET_GID);
    Map<Bytes, Bytes> allowed = new TreeMap<>(xattrs);
    allowed.keySet().removeIf(name -> !name.startsWith(USER) && !name.startsWith(ACL));
    return new Metadata(
        new Protection(user.uid(), gid, protection.mode() & ~dropped),
        accessed,
        modified,
        allowed,
        labels);
  }

  public Attributes toAttributes() {
    Attributes all =
        Attributes.NONE
            .withUid(protection.uid())
            .withGid(protection.gid())
            .withMode(protection.mode())
            .withXattrs(xattrs)
            .withModified(modified)
            .withAccessed(accessed);
    for (Map.Entry<String, String> label : labels.entrySet()) {
      all = all.withLabel(label.getKey(), label.getValue());
    }
    return all;
  }
}
