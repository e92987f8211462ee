package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * One page of a listing.
 *
 * @param next the last key or common prefix of the page, if more follow it
 */
public record Page(List<StoredObject> objects, List<Bytes> commonPrefixes, Optional<Bytes> next) {
  public static Page of(KeySpace.Page page) {
    return new Page(
        page.items().stream().map(StoredObject::new).toList(),
        page.commonPrefixes(),
        Stream.concat(page.items().stream().map(KeySpace.Item::key), page.commonPrefixes().stream())
            .max(Comparator.naturalOrder())
            .filter(last -> page.truncated()));
  }

  /** Returns the version after which a listing of versions goes on, unless a prefix ends it. */
  public Optional<Long> nextVersion() {
    return objects.stream()
        .reduce((earlier, later) -> later)
        .filter(last -> next.equals(Optional.of(last.key())))
        .map(StoredObject::version);
  }
}
