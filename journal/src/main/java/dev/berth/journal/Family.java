package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * The journals of the directories that were born in one table, as listings show them. It lists and
 * reads ahead only once it has seen that someone is walking through them. Thread-safe.
 */
final class Family {
  /** So many journals are looked up one by one before a walk is assumed. */
  private static final int FEW = 8;

  private static final int MAX_PAGES = 2;
  private static final int READ_AHEAD = 64;

  /** One listing. */
  static final class Page {
    private final NavigableMap<String, ObjectStore.Listed> newest = new TreeMap<>();
    private final Optional<String> completeBefore;

    /** Guarded by this: the journals that have been read, or given out to be read ahead. */
    private final Set<String> read = new HashSet<>();

    private Page(List<ObjectStore.Listed> objects) {
      objects.forEach(object -> newest.putIfAbsent(NumberedLog.prefixOf(object.key()), object));
      completeBefore =
          objects.size() < ObjectStore.MAX_KEYS
              ? Optional.empty()
              : Optional.of(objects.get(objects.size() - 1).key());
    }

    /** Returns the number of a journal's newest segment, or zero. */
    long newest(String journal) {
      ObjectStore.Listed tail = newest.get(journal);
      return tail == null ? 0 : NumberedLog.numberOf(tail.key());
    }

    /** Notes that a journal is being read, and returns the segments that are worth fetching now. */
    synchronized List<ObjectStore.Listed> readAhead(String journal) {
      if (newest.containsKey(journal)) {
        read.add(journal);
      }
      if (read.size() < FEW) {
        return List.of();
      }
      return newest.tailMap(journal, false).entrySet().stream()
          .limit(READ_AHEAD)
          .filter(next -> read.add(next.getKey()))
          .map(Map.Entry::getValue)
          .toList();
    }

    private boolean covers(String journal) {
      return completeBefore.map(last -> journal.compareTo(last) < 0).orElse(true);
    }
  }

  final long version;
  final Once<Void> birthChecked;
  private final ObjectStore store;
  private final String prefix;

  // Guarded by this. Pages are found by the key after which they start.
  private final NavigableMap<String, Once<Page>> pages = new TreeMap<>();
  private int misses;

  Family(ObjectStore store, String prefix, long version, Once<Void> birthChecked) {
    this.store = store;
    this.prefix = prefix;
    this.version = version;
    this.birthChecked = birthChecked;
    pages.put("", pageAfter(""));
  }

  /** Returns a page that covers a journal, unless a listing of that one alone is cheaper. */
  CompletableFuture<Optional<Page>> pageWith(String journal) {
    Once<Page> nearest = nearest(journal);
    return nearest
        .get()
        .thenCompose(
            page -> {
              if (page.covers(journal)) {
                return completedFuture(Optional.of(page));
              }
              return nearest(journal) != nearest
                  ? pageWith(journal)
                  : addPage(journal)
                      .map(added -> added.get().thenApply(Optional::of))
                      .orElse(completedFuture(Optional.empty()));
            });
  }

  private synchronized Once<Page> nearest(String journal) {
    return pages.floorEntry(journal).getValue();
  }

  private synchronized Optional<Once<Page>> addPage(String after) {
    if (++misses < FEW) {
      return Optional.empty();
    }
    if (pages.size() == MAX_PAGES) {
      pages.remove(pages.higherKey(""));
    }
    return Optional.of(pages.computeIfAbsent(after, this::pageAfter));
  }

  private Once<Page> pageAfter(String after) {
    return new Once<>(() -> store.list(prefix, after, ObjectStore.MAX_KEYS).thenApply(Page::new));
  }
}
