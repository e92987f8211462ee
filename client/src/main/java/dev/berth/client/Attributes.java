package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Attributes to give a new file or to change on an existing one. What is not named keeps its
 * default or its value. Immutable: each {@code with} method returns a copy.
 */
public final class Attributes {
  public static final Attributes NONE = new Attributes();

  /** Stands for the time of the change. Setting both times to it needs only write permission. */
  public static final Instant NOW = Instant.MIN;

  /** Labels whose keys start with this are dropped when the file's bytes change. */
  public static final String CONTENT_LABEL = "content.";

  private @Nullable Integer mode;
  private @Nullable Integer uid;
  private @Nullable Integer gid;
  private @Nullable Instant accessed;
  private @Nullable Instant modified;
  private @Nullable Map<Bytes, Bytes> xattrs;
  private Map<String, String> labels = Map.of();

  private Attributes() {}

  /** Sets the permission, set-id and sticky bits. New files get 0644, directories 0755. */
  public Attributes withMode(int mode) {
    if ((mode & ~07777) != 0) {
      throw new BerthException(Errno.EINVAL, Integer.toOctalString(mode) + " is not a mode");
    }
    return with(copy -> copy.mode = mode);
  }

  public Attributes withUid(int uid) {
    return with(copy -> copy.uid = uid);
  }

  public Attributes withGid(int gid) {
    return with(copy -> copy.gid = gid);
  }

  public Attributes withAccessed(Instant time) {
    return with(copy -> copy.accessed = time);
  }

  public Attributes withModified(Instant time) {
    return with(copy -> copy.modified = time);
  }

  /**
   * Replaces all extended attributes, ACLs included. A new file that is given them is an exact
   * copy: it inherits no ACL and no set-group-id bit, and the umask does not apply.
   */
  public Attributes withXattrs(Map<Bytes, Bytes> xattrs) {
    return with(copy -> copy.xattrs = Map.copyOf(xattrs));
  }

  /**
   * Sets a label, or removes it if the value is empty. Labels are where front ends keep their notes
   * on a file, such as its MD5. They are no extended attributes, and total at most 256 KiB.
   */
  public Attributes withLabel(String key, String value) {
    Map<String, String> more = new HashMap<>(labels);
    more.put(key, value);
    return with(copy -> copy.labels = Map.copyOf(more));
  }

  public Optional<Integer> mode() {
    return Optional.ofNullable(mode);
  }

  public Optional<Integer> uid() {
    return Optional.ofNullable(uid);
  }

  public Optional<Integer> gid() {
    return Optional.ofNullable(gid);
  }

  public Optional<Instant> accessed() {
    return Optional.ofNullable(accessed);
  }

  public Optional<Instant> modified() {
    return Optional.ofNullable(modified);
  }

  public Optional<Map<Bytes, Bytes>> xattrs() {
    return Optional.ofNullable(xattrs);
  }

  public Map<String, String> labels() {
    return labels;
  }

  private Attributes with(Consumer<Attributes> change) {
    Attributes copy = new Attributes();
    copy.mode = mode;
    copy.uid = uid;
    copy.gid = gid;
    copy.accessed = accessed;
    copy.modified = modified;
    copy.xattrs = xattrs;
    copy.labels = labels;
    change.accept(copy);
    return copy;
  }
}
