package dev.berth.archive.posix;

import dev.berth.Bytes;
import java.util.List;

/** Takes apart a path that the user gave. */
public final class LocalPaths {
  private LocalPaths() {}

  /** Returns what precedes the last slash. {@code /} and {@code .} are their own parents. */
  public static Bytes parent(Bytes path) {
    int slash = path.length() - last(path).length() - 1;
    return slash < 0 ? Bytes.utf8(".") : path.slice(0, Math.max(1, slash));
  }

  /** Returns what follows the last slash, which may be nothing. */
  public static Bytes last(Bytes path) {
    List<Bytes> segments = path.split('/');
    return segments.get(segments.size() - 1);
  }
}
