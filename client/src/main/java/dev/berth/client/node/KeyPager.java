package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileSystem;
import dev.berth.client.serving.KeySpace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Makes one page from a cursor. It seeks to its start and past each common prefix. */
record KeyPager(KeySpace.Query query) {
  KeyPager {
    if (query.limit() < 0 || query.limit() > FileSystem.MAX_PAGE) {
      throw new BerthException(
          Errno.EINVAL, "a page has at most 10,000 keys, not " + query.limit());
    }
  }

  /** Returns the least key that the page may have. */
  Bytes start() {
    Bytes after =
        commonPrefix(query.after())
            .map(KeyPager::pastAllUnder)
            .orElse(query.after().concat(Bytes.of(new byte[1])));
    return Collections.max(List.of(query.prefix(), after));
  }

  /** Returns whether the keys below a directory need not be looked at one by one. */
  boolean collapses(Bytes directoryKey) {
    return commonPrefix(directoryKey).isPresent()
        || (directoryKey.compareTo(query.prefix()) > 0 && !directoryKey.startsWith(query.prefix()));
  }

  KeySpace.Page fill(KeyCursor cursor) {
    List<KeySpace.Item> items = new ArrayList<>();
    List<Bytes> prefixes = new ArrayList<>();
    while (query.limit() > 0) {
      KeyCursor.Step step = cursor.peek();
      if (step == null || !step.key().startsWith(query.prefix())) {
        break;
      }
      if (items.size() + prefixes.size() == query.limit()) {
        return new KeySpace.Page(items, prefixes, true);
      }
      Optional<Bytes> common = commonPrefix(step.key());
      if (common.isPresent()) {
        prefixes.add(common.get());
        cursor.seek(pastAllUnder(common.get()));
      } else {
        items.add(step.item().orElseThrow());
        cursor.advance();
      }
    }
    return new KeySpace.Page(items, prefixes, false);
  }

  /** Returns the key up to the end of the first delimiter after the prefix, if there is one. */
  Optional<Bytes> commonPrefix(Bytes key) {
    Bytes delimiter = query.delimiter();
    if (!delimiter.isEmpty() && key.startsWith(query.prefix())) {
      for (int start = query.prefix().length();
          start + delimiter.length() <= key.length();
          start++) {
        if (key.at(start) == delimiter.at(0)
            && key.slice(start, start + delimiter.length()).equals(delimiter)) {
          return Optional.of(key.slice(0, start + delimiter.length()));
        }
      }
    }
    return Optional.empty();
  }

  /** No key has the byte FF, since keys are UTF-8. */
  private static Bytes pastAllUnder(Bytes prefix) {
    return prefix.concat(Bytes.of(new byte[] {-1}));
  }
}
