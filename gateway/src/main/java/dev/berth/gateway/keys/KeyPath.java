package dev.berth.gateway.keys;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import java.util.List;
import java.util.Optional;

/**
 * The path below its bucket that a key stands for.
 *
 * @param isDirectory whether the key ends in a slash
 */
record KeyPath(List<Name> names, boolean isDirectory) {
  /** Fails with ENOTSUP, and says why, if the key is no path. */
  static KeyPath of(Bytes key) {
    List<Bytes> segments = key.split('/');
    boolean isDirectory = segments.size() > 1 && segments.get(segments.size() - 1).isEmpty();
    try {
      return new KeyPath(
          segments.stream()
              .limit(segments.size() - (isDirectory ? 1 : 0))
              .map(KeyPath::name)
              .toList(),
          isDirectory);
    } catch (BerthException e) {
      throw unsupported(key, e.getMessage());
    }
  }

  /** Returns nothing if the key is no path, and so cannot exist. */
  static Optional<KeyPath> parse(Bytes key) {
    try {
      return Optional.of(of(key));
    } catch (BerthException noPath) {
      return Optional.empty();
    }
  }

  static BerthException unsupported(Bytes key, String why) {
    return new BerthException(
        Errno.ENOTSUP, "The key '" + key + "' cannot be stored as a path: " + why + ".");
  }

  List<Name> parents() {
    return names.subList(0, names.size() - 1);
  }

  Name last() {
    return names.get(names.size() - 1);
  }

  private static Name name(Bytes segment) {
    if (segment.isEmpty()) {
      throw new BerthException(Errno.EINVAL, "it starts with a slash or has two in a row");
    }
    return new Name(
        NameEscape.unescape(segment)
            .orElseThrow(
                () -> new BerthException(Errno.EINVAL, "it holds a Unicode noncharacter")));
  }
}
