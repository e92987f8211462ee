package dev.berth.client;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Spelling;

/** One entry's name: 1 to 255 raw bytes without slash or NUL, and not {@code .} or {@code ..}. */
public record Name(Bytes bytes) {
  public static final int MAX_BYTES = 255;

  /** Fails with ENAMETOOLONG or EINVAL if the bytes are no name. */
  public Name {
    if (bytes.length() > MAX_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG, "a name has " + bytes.length() + " bytes; the limit is " + MAX_BYTES);
    }
    boolean onlyDots = bytes.length() <= 2;
    for (int i = 0; i < bytes.length(); i++) {
      if (bytes.at(i) == '/' || bytes.at(i) == 0) {
        throw new BerthException(Errno.EINVAL, "the name '" + bytes + "' holds a slash or NUL");
      }
      onlyDots &= bytes.at(i) == '.';
    }
    if (onlyDots) {
      throw new BerthException(Errno.EINVAL, "'" + bytes + "' cannot be a name");
    }
  }

  public static Name of(String text) {
    return new Name(Bytes.utf8(text));
  }

  /** Returns the name whose {@link #sortKey} this is, or fails with EINVAL. */
  public static Name ofSortKey(Bytes sortKey) {
    Bytes segment =
        sortKey.endsWith(Bytes.utf8("/")) ? sortKey.slice(0, sortKey.length() - 1) : sortKey;
    return Spelling.name(segment)
        .orElseThrow(() -> new BerthException(Errno.EINVAL, "no name sorts as '" + sortKey + "'"));
  }

  /** Returns where an entry with this name sorts in a listing. */
  public Bytes sortKey(boolean directory) {
    return Spelling.sortKey(Spelling.segment(this), directory);
  }

  /** Returns the name escaped as {@link Bytes#toString} does. */
  @Override
  public String toString() {
    return bytes.toString();
  }
}
