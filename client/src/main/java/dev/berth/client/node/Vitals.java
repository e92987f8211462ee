package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.Counter;
import dev.berth.metatable.Metatables;
import dev.berth.prt.cache.DiskCache;
import dev.berth.prt.format.Keys;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.store.CountingStore;
import dev.berth.prt.store.CountingStore.Method;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** How a node is doing, for whoever watches it. */
final class Vitals {
  private final Node node;
  private final CountingStore store;

  Vitals(Node node, CountingStore store) {
    this.node = node;
    this.store = store;
  }

  Map<Counter, Long> counters() {
    Metatables.Load load = node.scheduler.await(node.leader.load());
    ClusterStatus.Counts calls = node.router.counts();
    Lru.Usage pages = node.data.ranges().usage();
    Lru.Usage tables = node.host.tables.usage();
    Map<Counter, Long> counters = new EnumMap<>(Counter.class);
    for (Counter counter : Counter.values()) {
      long value =
          switch (counter) {
            case STORE_GETS -> store.requests(Method.GET);
            case STORE_PUTS -> store.requests(Method.PUT);
            case STORE_LISTS -> store.requests(Method.LIST);
            case STORE_DELETES -> store.requests(Method.DELETE);
            case STORE_FAILURES -> store.failures();
            case STORE_BYTES_READ -> store.bytesRead();
            case STORE_BYTES_WRITTEN -> store.bytesWritten();
            case JOURNAL_LAG_NANOS -> load.lagNanos();
            case WRITE_BUFFER_BYTES -> node.data.packs().bufferedBytes();
            case LOSSES -> node.leader.losses();
            case LEASES -> load.directories();
            case DIRECTORY_BYTES -> load.heapBytes();
            case CALLS_LOCAL -> calls.local();
            case CALLS_FORWARDED -> calls.forwarded();
            case CALLS_SERVED -> calls.served();
            case DATA_CACHE_HITS -> pages.hits();
            case DATA_CACHE_MISSES -> pages.misses();
            case DATA_CACHE_BYTES -> pages.weight();
            case DISK_CACHE_HITS -> node.host.disk.map(DiskCache::hits).orElse(0L);
            case DISK_CACHE_MISSES -> node.host.disk.map(DiskCache::misses).orElse(0L);
            case SPILLED_BYTES -> node.host.disk.map(it -> it.spill().usedBytes()).orElse(0L);
            case TABLE_CACHE_HITS -> tables.hits();
            case TABLE_CACHE_MISSES -> tables.misses();
            case TABLE_CACHE_BYTES -> tables.weight();
            case TABLE_INDEX_BYTES -> node.host.tables.indexBytes();
            case TABLE_INDEXED_BYTES -> node.host.tables.indexedBytes();
          };
      counters.put(counter, value);
    }
    return Collections.unmodifiableMap(counters);
  }

  void checkReady(Duration patience) {
    CompletableFuture<Long> leases =
        node.scheduler.limit(
            node.leader.term(), patience, () -> "this node's leases are not in force");
    checkStore(patience);
    node.scheduler.await(leases);
  }

  private void checkStore(Duration patience) {
    long successes = store.successes();
    Optional<byte[]> header;
    try {
      header =
          node.scheduler.await(
              node.scheduler.limit(
                  store.get(Keys.VOLUME).copy(), patience, () -> "no answer came in time"));
    } catch (BerthException e) {
      // On a busy node the request may have waited behind others, whose answers prove as much.
      if (store.successes() > successes) {
        return;
      }
      throw new BerthException(
          Errno.EIO, "the store " + store.location() + " cannot be read: " + e.getMessage(), e);
    }
    if (header.isEmpty()) {
      throw new BerthException(Errno.EIO, "the volume is gone from " + store.location());
    }
  }
}
