package dev.berth.client.leader;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * The {@link Promise} for each directory that a front end of this node caches. A directory that
 * another node has lately changed gets none. Confined to the strand.
 *
 * <p>A kernel must lock a directory to forget a name in it, and holds that lock while it waits for
 * a change. So only the leader may cache names: its changes wait for no other kernel.
 */
final class Promises {
  /** Fewer than may be open, so that there are always some to evict. */
  private static final int MAX_DIRECTORIES = 2048;

  private static final int BYTES_PER_CACHED_THING = 256;

  private final Realm realm;
  private final LongSupplier leaseRemainingNanos;
  private final AtomicLong room;
  private final Map<DirectoryId, Promise> given = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<DirectoryId, CompletableFuture<Void>> revoking = new LinkedHashMap<>();
  private final Map<DirectoryId, Long> contestedAtNanos = new HashMap<>();
  private boolean over;

  Promises(Realm realm, LongSupplier leaseRemainingNanos) {
    this.realm = realm;
    this.leaseRemainingNanos = leaseRemainingNanos;
    this.room = new AtomicLong(realm.budgetBytes() / BYTES_PER_CACHED_THING);
  }

  Promise give(DirectoryId directory) {
    if (over || contestedAtNanos.containsKey(directory) || revoking.containsKey(directory)) {
      return Promise.NONE;
    }
    Promise promise = given.computeIfAbsent(directory, absent -> new Promise(room, 0));
    promise.extend(realm.scheduler().nanoTime() + leaseRemainingNanos.getAsLong());
    if (given.size() > MAX_DIRECTORIES) {
      var unused = revoke(given.keySet().iterator().next());
    }
    return promise;
  }

  /** Completes when another node may change a directory. It gets no promise for a while. */
  CompletableFuture<Void> contest(DirectoryId directory) {
    contestedAtNanos.put(directory, realm.scheduler().nanoTime());
    return revoke(directory);
  }

  /** Completes when nothing of a directory is cached. */
  CompletableFuture<Void> revoke(DirectoryId directory) {
    Promise promise = given.remove(directory);
    if (promise == null) {
      return revoking.getOrDefault(directory, Futures.done());
    }
    CompletableFuture<Void> forgotten = promise.revoke(realm.scheduler());
    if (forgotten.isDone()) {
      return forgotten;
    }
    CompletableFuture<Void> revoked =
        realm.strand().resume(forgotten).thenRun(() -> revoking.remove(directory));
    revoking.put(directory, revoked);
    return revoked;
  }

  /** Revokes all, and gives no more. */
  CompletableFuture<Void> revokeAll() {
    over = true;
    List<CompletableFuture<Void>> all = new ArrayList<>(revoking.values());
    List.copyOf(given.keySet()).forEach(directory -> all.add(revoke(directory)));
    return Futures.all(all);
  }

  boolean anyFor(DirectoryId directory) {
    return given.containsKey(directory) || revoking.containsKey(directory);
  }

  /** Forgets the promises that have run out, and the contests that are over. */
  void sweep() {
    long nowNanos = realm.scheduler().nanoTime();
    long quietNanos = realm.timing().leasePeriod().toNanos() / 5;
    contestedAtNanos.values().removeIf(atNanos -> nowNanos - atNanos > quietNanos);
    given.values().removeIf(promise -> promise.revokeIfUnused(nowNanos));
  }
}
