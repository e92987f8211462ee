package dev.berth.journal;

import static java.util.stream.Collectors.groupingBy;

import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * Checks that fences which have just been stored are the newest segments of their journals, as
 * {@link Journal} requires. Neighbours share a listing.
 */
record FenceCheck(ObjectStore store, ObjectId namespace) {
  /** Fewer journals are cheaper to list one by one. */
  private static final int FEW = 4;

  /** A guess at how many keys lie between one journal and the next that is checked. */
  private static final int KEYS_PER_JOURNAL = 32;

  /** Fails with {@link FencedException} unless each journal ends with its next segment. */
  CompletableFuture<Void> run(List<Journal> journals) {
    Map<ObjectId, NavigableMap<String, Journal>> byTable = new LinkedHashMap<>();
    for (Journal journal : journals) {
      byTable
          .computeIfAbsent(journal.directory().birthTable(), table -> new TreeMap<>())
          .put(Keys.journal(namespace, journal.directory()), journal);
    }
    return Futures.all(byTable.values().stream().map(this::together).toList());
  }

  private CompletableFuture<Void> together(NavigableMap<String, Journal> byPrefix) {
    if (byPrefix.size() < FEW) {
      return oneByOne(byPrefix);
    }
    ObjectId table = byPrefix.firstEntry().getValue().directory().birthTable();
    int limit = Math.min(ObjectStore.MAX_KEYS, KEYS_PER_JOURNAL * byPrefix.size());
    return store
        .list(Keys.journalsBornIn(namespace, table), byPrefix.firstKey(), limit)
        .thenCompose(
            page -> {
              NavigableMap<String, Journal> beyond =
                  page.size() < limit
                      ? new TreeMap<>()
                      : byPrefix.tailMap(NumberedLog.prefixOf(page.get(limit - 1).key()), true);
              Map<String, List<String>> listed =
                  page.stream()
                      .map(ObjectStore.Listed::key)
                      .collect(groupingBy(NumberedLog::prefixOf));
              byPrefix.forEach(
                  (prefix, journal) -> {
                    if (!beyond.containsKey(prefix)) {
                      List<String> keys = listed.getOrDefault(prefix, List.of());
                      require(journal, keys.stream().limit(2).map(NumberedLog::numberOf).toList());
                    }
                  });
              return byPrefix.size() - beyond.size() < FEW ? oneByOne(beyond) : together(beyond);
            });
  }

  private CompletableFuture<Void> oneByOne(Map<String, Journal> byPrefix) {
    return Futures.all(
        byPrefix.values().stream()
            .map(journal -> journal.log().newest(2).thenAccept(newest -> require(journal, newest)))
            .toList());
  }

  private static void require(Journal journal, List<Long> newestTwo) {
    if (!newestTwo.equals(List.of(journal.sequence() + 1, journal.sequence()))) {
      throw new FencedException(journal.directory());
    }
  }
}
