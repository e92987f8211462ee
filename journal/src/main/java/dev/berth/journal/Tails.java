package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Finds the newest segment of a journal. One listing answers for all the directories born in a
 * table, most of which have no journal, so walking an archived tree costs few requests.
 *
 * <p>A listing holds for as long as the lease manager gives the same version for that table.
 */
final class Tails {
  private static final int REMEMBERED_TABLES = 96;

  /**
   * The end of a journal.
   *
   * @param sequence the number of the newest segment, or zero
   * @param early that segment, if it has been read ahead
   */
  record End(long sequence, Optional<Segment> early) {}

  private final ObjectStore store;
  private final ObjectId namespace;
  private final Function<ObjectId, CompletableFuture<Void>> checkBirth;

  /** Guarded by this. */
  private final Lru<ObjectId, Family> families = new Lru<>(REMEMBERED_TABLES);

  Tails(
      ObjectStore store,
      ObjectId namespace,
      Function<ObjectId, CompletableFuture<Void>> checkBirth) {
    this.checkBirth = checkBirth;
    this.namespace = namespace;
    this.store = store;
  }

  /** Finds a tail with a listing of its own. */
  CompletableFuture<End> find(Journal.Origin journal) {
    return journal
        .log()
        .newest()
        .thenCompose(
            newest ->
                (newest == 0 ? checkBirth.apply(journal.directory().birthTable()) : Futures.done())
                    .thenApply(unused -> new End(newest, Optional.empty())));
  }

  /** Finds a tail with any listing that was made under this version. Zero matches none. */
  CompletableFuture<End> find(Journal.Origin journal, long version, Optional<ReadAhead> ahead) {
    if (version == 0) {
      return find(journal);
    }
    Family family = family(journal.directory().birthTable(), version);
    String prefix = Keys.journal(namespace, journal.directory());
    return family
        .pageWith(prefix)
        .thenCompose(
            page -> {
              if (page.isEmpty()) {
                return find(journal);
              }
              long newest = page.get().newest(prefix);
              if (newest == 0) {
                return family.birthChecked.get().thenApply(unused -> new End(0, Optional.empty()));
              }
              CompletableFuture<Optional<Segment>> early =
                  ahead
                      .map(it -> it.take(journal, newest))
                      .orElse(completedFuture(Optional.empty()));
              ahead.ifPresent(it -> it.want(page.get().readAhead(prefix)));
              return early.thenApply(segment -> new End(newest, segment));
            });
  }

  private synchronized Family family(ObjectId table, long version) {
    Family family = families.get(table);
    if (family == null || family.version != version) {
      family =
          new Family(
              store,
              Keys.journalsBornIn(namespace, table),
              version,
              new Once<>(() -> checkBirth.apply(table)));
      families.put(table, family, 1);
    }
    return family;
  }
}
