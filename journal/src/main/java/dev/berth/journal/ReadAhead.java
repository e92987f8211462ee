package dev.berth.journal;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Fetches the newest segments of the journals that a walk is coming to, and their decisions. It
 * fetches a few at a time, since each decision may bring {@link Copies} of the rest. Whatever fails
 * here is met again by whoever needs the segment. Thread-safe.
 */
final class ReadAhead {
  private static final int AT_ONCE = 8;
  private static final int MAX_WANTED = 1024;

  private final ObjectStore store;
  private final Decisions decisions;

  // Guarded by this.
  private final Map<DirectoryId, String> wanted = new LinkedHashMap<>();
  private final Map<DirectoryId, CompletableFuture<Void>> fetching = new HashMap<>();

  ReadAhead(ObjectStore store, Decisions decisions) {
    this.store = store;
    this.decisions = decisions;
  }

  void want(List<ObjectStore.Listed> segments) {
    synchronized (this) {
      for (ObjectStore.Listed segment : segments) {
        if (segment.sizeBytes() <= Copies.MAX_SEGMENT_BYTES && wanted.size() < MAX_WANTED) {
          Keys.JournalId.of(segment.key())
              .ifPresent(id -> wanted.put(id.directory(), segment.key()));
        }
      }
    }
    fetchMore();
  }

  /** Returns a journal's newest segment, if it is here or on its way. */
  CompletableFuture<Optional<Segment>> take(Journal.Origin journal, long newest) {
    CompletableFuture<Void> coming;
    synchronized (this) {
      wanted.remove(journal.directory());
      coming = fetching.getOrDefault(journal.directory(), Futures.done());
    }
    decisions.copies.passCut(journal.cut());
    return coming.thenApply(unused -> decisions.copies.take(journal.directory(), newest));
  }

  private void fetchMore() {
    Map<DirectoryId, String> due = new LinkedHashMap<>();
    synchronized (this) {
      for (var all = wanted.entrySet().iterator(); all.hasNext() && fetching.size() < AT_ONCE; ) {
        Map.Entry<DirectoryId, String> next = all.next();
        if (!decisions.copies.has(next.getKey(), NumberedLog.numberOf(next.getValue()))
            && fetching.putIfAbsent(next.getKey(), new CompletableFuture<>()) == null) {
          due.put(next.getKey(), next.getValue());
        }
        all.remove();
      }
    }
    due.forEach(
        (directory, key) -> Futures.whenEnded(fetch(directory, key), () -> fetched(directory)));
  }

  private CompletableFuture<?> fetch(DirectoryId directory, String key) {
    return store
        .get(key)
        .thenCompose(
            found -> {
              Bytes segment = Bytes.of(Block.open(store.encryption(), found.orElseThrow(), key, 0));
              Copies.Copy copy = new Copies.Copy(directory, NumberedLog.numberOf(key), segment);
              Optional<ObjectId> decision = copy.open().decision();
              decisions.copies.keep(copy);
              return decision.map(decisions::peek).orElse(completedFuture(true));
            });
  }

  private void fetched(DirectoryId directory) {
    CompletableFuture<Void> coming;
    synchronized (this) {
      coming = requireNonNull(fetching.remove(directory));
    }
    coming.complete(null);
    fetchMore();
  }
}
