package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Finds the newest segment of a journal. One listing answers for all the directories born in a
 * table, most of which have no journal, so walking an archived tree costs few requests.
 *
 * <p>A listing holds for as long as the lease manager gives the same version for that table.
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

  private record Family(long version, Once<Listing> listing, Once<Void> birthChecked) {}

  private final ObjectStore store;
  private final ObjectId namespace;
  private final Function<ObjectId, CompletableFuture<Void>> checkBirth;
  private final Lru<ObjectId, Family> families = new Lru<>(REMEMBERED_TABLES);

  Tails(
      ObjectStore store,
      ObjectId namespace,
      Function<ObjectId, CompletableFuture<Void>> checkBirth) {
    this.checkBirth = checkBirth;
    this.namespace = namespace;
    this.store = store;
  }

  /** Returns the number of the newest segment, or zero. */
  CompletableFuture<Long> newest(DirectoryId directory, long version, NumberedLog log) {
    Supplier<CompletableFuture<Void>> check = () -> checkBirth.apply(directory.birthTable());
    if (version == 0) {
      return ifNone(log.newest(), check);
    }
    Family family;
    synchronized (families) {
      family = families.get(directory.birthTable());
      if (family == null || family.version() != version) {
        String prefix = Keys.journalsBornIn(namespace, directory.birthTable());
        family =
            new Family(
                version,
                new Once<>(
                    () -> store.list(prefix, "", ObjectStore.MAX_KEYS).thenApply(Listing::of)),
                new Once<>(check));
        families.put(directory.birthTable(), family, 1);
      }
    }
    String journal = Keys.journal(namespace, directory);
    Once<Void> birthChecked = family.birthChecked();
    return family
        .listing()
        .get()
        .thenCompose(
            listing ->
                listing.covers(journal)
                    ? ifNone(
                        completedFuture(listing.newest().getOrDefault(journal, 0L)),
                        birthChecked::get)
                    : ifNone(log.newest(), check));
  }

  private static CompletableFuture<Long> ifNone(
      CompletableFuture<Long> newest, Supplier<CompletableFuture<Void>> action) {
    return newest.thenCompose(
        found -> found == 0 ? action.get().thenApply(done -> found) : completedFuture(found));
  }
}
