package dev.berth.prt.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.runtime.Fresh;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.store.ObjectStore;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Tells apart objects that have had one key. A volume never reuses a key, but one that is restored
 * from a backup, or a clone of it, does, and a cache outlives that. Thread-safe; no method waits.
 */
final class Versions {
  /** Keys that differ only in these last digits share a listing: 256 objects of one writer. */
  private static final int SHARED_DIGITS = 2;

  private static final int REMEMBERED_LISTINGS = 256;

  /** What a listing says of an object. */
  record Version(long sizeBytes, long storedMillis) {
    /** Returns how many bytes the object has in a page. */
    int bytesOfPage(long page, int pageBytes) {
      return (int) Math.max(0, Math.min(pageBytes, sizeBytes - page * pageBytes));
    }
  }

  private final ObjectStore store;
  private final Lru<String, Neighbours> listings = new Lru<>(REMEMBERED_LISTINGS);

  Versions(ObjectStore store) {
    this.store = store;
  }

  /** Returns the version of a data object, or nothing if it does not exist. */
  CompletableFuture<Optional<Version>> of(String key) {
    Neighbours neighbours = neighbours(key.substring(0, key.length() - SHARED_DIGITS));
    Version known = neighbours.known.get(key);
    return known != null
        ? completedFuture(Optional.of(known))
        : neighbours.latest.get().thenApply(listed -> Optional.ofNullable(listed.get(key)));
  }

  private synchronized Neighbours neighbours(String prefix) {
    Neighbours neighbours = listings.get(prefix);
    if (neighbours == null) {
      neighbours = new Neighbours(prefix);
      listings.put(prefix, neighbours, 1);
    }
    return neighbours;
  }

  private final class Neighbours {
    final Fresh<Map<String, Version>> latest;
    volatile Map<String, Version> known = Map.of();

    Neighbours(String prefix) {
      latest = new Fresh<>(() -> list(prefix));
    }

    private CompletableFuture<Map<String, Version>> list(String prefix) {
      return store
          .list(prefix, "", ObjectStore.MAX_KEYS)
          .thenApply(
              objects -> {
                Map<String, Version> listed = new HashMap<>();
                for (ObjectStore.Listed it : objects) {
                  listed.put(it.key(), new Version(it.sizeBytes(), it.stored().toEpochMilli()));
                }
                known = listed;
                return listed;
              });
    }
  }
}
