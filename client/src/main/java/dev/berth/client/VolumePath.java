package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.util.ArrayList;
import java.util.List;

/** A path from a volume's root: a list of names, at most 4,096 bytes when written out. */
public record VolumePath(List<Name> names) {
  public static final int MAX_BYTES = 4096;
  public static final VolumePath ROOT = new VolumePath(List.of());

  /** Fails with ENAMETOOLONG if the path is too long. */
  public VolumePath {
    names = List.copyOf(names);
    int length = names.stream().mapToInt(name -> 1 + name.bytes().length()).sum();
    if (length > MAX_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG, "a path has " + length + " bytes; the limit is " + MAX_BYTES);
    }
  }

  public static VolumePath of(String text) {
    return of(Bytes.utf8(text));
  }

  /**
   * Parses a path. The leading slash is optional, empty and {@code .} segments are dropped, and
   * {@code ..} drops the segment before it.
   */
  public static VolumePath of(Bytes text) {
    List<Name> names = new ArrayList<>();
    for (Bytes segment : text.split('/')) {
      if (segment.equals(Bytes.utf8(".."))) {
        if (!names.isEmpty()) {
          names.remove(names.size() - 1);
        }
      } else if (!segment.isEmpty() && !segment.equals(Bytes.utf8("."))) {
        names.add(new Name(segment));
      }
    }
    return new VolumePath(names);
  }

  public boolean isRoot() {
    return names.isEmpty();
  }

  public VolumePath resolve(Name child) {
    List<Name> longer = new ArrayList<>(names);
    longer.add(child);
    return new VolumePath(longer);
  }

  /** Returns the path without its last name. The root is its own parent. */
  public VolumePath parent() {
    return isRoot() ? this : new VolumePath(names.subList(0, names.size() - 1));
  }

  /** Returns the last name, or fails with EINVAL for the root. */
  public Name name() {
    if (isRoot()) {
      throw new BerthException(Errno.EINVAL, "/ has no name");
    }
    return names.get(names.size() - 1);
  }

  /** Returns the raw path, with a leading slash. */
  public Bytes toBytes() {
    Bytes slash = Bytes.utf8("/");
    Bytes path = isRoot() ? slash : Bytes.EMPTY;
    for (Name name : names) {
      path = path.concat(slash).concat(name.bytes());
    }
    return path;
  }

  /** Returns the path escaped as {@link Bytes#toString} does. */
  @Override
  public String toString() {
    return toBytes().toString();
  }
}
