package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Finds the newest segment of a journal. One listing answers for all the directories born in a
 * table, most of which have no journal, so walking an archived tree costs few requests.
 *
 * <p>A listing holds only for journals that nobody has written since. Callers report those.
 */
final class Tails {
  private static final int REMEMBERED_TABLES = 256;

  /**
   * The first page of a table's journals.
   *
   * @param completeBefore journals whose prefixes sort before this are all in {@code newest}
   */
  private record Listing(Map<String, Long> newest, Optional<String> completeBefore) {
    static Listing of(List<ObjectStore.Listed> page) {
      Map<String, Long> newest = new HashMap<>();
      page.forEach(
          object ->
              newest.putIfAbsent(
                  NumberedLog.prefixOf(object.key()), NumberedLog.numberOf(object.key())));
      return new Listing(
          newest,
          page.size() < ObjectStore.MAX_KEYS
              ? Optional.empty()
              : Optional.of(page.get(page.size() - 1).key()));
    }

    boolean covers(String journal) {
      return completeBefore.map(last -> journal.compareTo(last) < 0).orElse(true);
    }
  }

  private record Family(Once<Listing> listing, BitSet written) {}

  private final ObjectStore store;
  private final Lru<ObjectId, Family> families = new Lru<>(REMEMBERED_TABLES);

  Tails(ObjectStore store) {
    this.store = store;
  }

  /** Returns the number of the newest segment, or zero. */
  CompletableFuture<Long> newest(DirectoryId directory, NumberedLog log) {
    Family family;
    synchronized (families) {
      family = families.get(directory.birthTable());
      if (family == null) {
        String prefix = Keys.journalsBornIn(directory.birthTable());
        family =
            new Family(
                new Once<>(
                    () -> store.list(prefix, "", ObjectStore.MAX_KEYS).thenApply(Listing::of)),
                new BitSet());
        families.put(directory.birthTable(), family, 1);
      }
      if (family.written().get(directory.index())) {
        return log.newest();
      }
    }
    String journal = Keys.journal(directory);
    return family
        .listing()
        .get()
        .thenCompose(
            listing ->
                listing.covers(journal)
                    ? completedFuture(listing.newest().getOrDefault(journal, 0L))
                    : log.newest());
  }

  /** Notes that a journal may have grown since its table's journals were listed. */
  void outdate(DirectoryId directory) {
    synchronized (families) {
      Family family = families.peek(directory.birthTable());
      if (family != null) {
        family.written().set(directory.index());
      }
    }
  }
}
