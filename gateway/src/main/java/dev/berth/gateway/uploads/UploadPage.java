package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.serving.KeySpace;
import dev.berth.gateway.keys.Page;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * One page of unfinished uploads, by key and then oldest first.
 *
 * @param nextKey the page's last key or common prefix, if more follow
 * @param nextId the page's last upload, or empty if a common prefix ends it
 */
public record UploadPage(
    List<Upload> uploads, List<Bytes> commonPrefixes, Optional<Bytes> nextKey, String nextId) {

  /** Where an upload sorts. A common prefix has an empty id. */
  private record Position(Bytes key, String id) {
    static final Comparator<Position> ORDER =
        Comparator.comparing(Position::key).thenComparing(Position::id);
  }

  static final UploadPage EMPTY = new UploadPage(List.of(), List.of(), Optional.empty(), "");

  /** The index has a key's newest upload first, so the page's last key is read to its end. */
  static UploadPage read(
      KeySpace index, KeySpace.Query query, String afterId, Function<KeySpace.Item, Upload> open) {
    NavigableMap<Position, Optional<Upload>> first = new TreeMap<>(Position.ORDER);
    Bytes after = query.after();
    Optional<Long> afterVersion = Optional.empty();
    if (!afterId.isEmpty() && !after.isEmpty()) {
      // A listing that resumes inside a key passes over the key's newest version.
      Optional<KeySpace.Item> newest =
          index.find(after).filter(item -> isListedAlone(item.key(), query));
      newest
          .map(open)
          .filter(upload -> upload.id().compareTo(afterId) > 0)
          .ifPresent(upload -> add(first, upload));
      afterVersion = newest.map(KeySpace.Item::version);
    }
    while (true) {
      KeySpace.Page batch =
          index.listVersions(
              new KeySpace.Query(query.prefix(), query.delimiter(), after, query.limit() + 2),
              afterVersion);
      batch
          .commonPrefixes()
          .forEach(prefix -> first.put(new Position(prefix, ""), Optional.empty()));
      batch.items().stream()
          .map(open)
          .filter(
              upload ->
                  !upload.plan().key().equals(query.after()) || upload.id().compareTo(afterId) > 0)
          .forEach(upload -> add(first, upload));
      while (first.size() > query.limit() + 1) {
        first.pollLastEntry();
      }
      Page read = Page.of(batch);
      if (read.next().isEmpty()
          || (first.size() > query.limit()
              && read.next().get().compareTo(first.lastKey().key()) > 0)) {
        return of(first, query.limit());
      }
      after = read.next().get();
      afterVersion = read.nextVersion();
    }
  }

  private static boolean isListedAlone(Bytes key, KeySpace.Query query) {
    return key.startsWith(query.prefix())
        && (query.delimiter().isEmpty()
            || IntStream.range(query.prefix().length(), key.length())
                .noneMatch(at -> key.slice(at, key.length()).startsWith(query.delimiter())));
  }

  private static void add(Map<Position, Optional<Upload>> page, Upload upload) {
    page.put(new Position(upload.plan().key(), upload.id()), Optional.of(upload));
  }

  private static UploadPage of(NavigableMap<Position, Optional<Upload>> first, int limit) {
    boolean truncated = first.size() > limit && first.pollLastEntry() != null && !first.isEmpty();
    return new UploadPage(
        first.values().stream().flatMap(Optional::stream).toList(),
        first.keySet().stream().filter(at -> at.id().isEmpty()).map(Position::key).toList(),
        truncated ? Optional.of(first.lastKey().key()) : Optional.empty(),
        truncated ? first.lastKey().id() : "");
  }
}
