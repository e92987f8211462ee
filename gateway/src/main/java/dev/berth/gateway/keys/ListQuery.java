package dev.berth.gateway.keys;

import dev.berth.Bytes;
import java.util.Optional;

/**
 * Which keys to list. An empty prefix, delimiter or marker is the same as none.
 *
 * @param after only keys and common prefixes that sort after this are listed
 * @param limit the most keys and common prefixes, together
 */
public record ListQuery(Bytes prefix, Bytes delimiter, Bytes after, int limit) {
  /** Returns the key up to the end of the first delimiter after the prefix, if there is one. */
  public Optional<Bytes> commonPrefix(Bytes key) {
    if (!delimiter.isEmpty() && key.startsWith(prefix)) {
      for (int end = prefix.length() + delimiter.length(); end <= key.length(); end++) {
        int start = end - delimiter.length();
        if (key.at(start) == delimiter.at(0) && key.slice(start, end).equals(delimiter)) {
          return Optional.of(key.slice(0, end));
        }
      }
    }
    return Optional.empty();
  }
}
