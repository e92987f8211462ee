package dev.berth.client.node;

import dev.berth.client.Credentials;
import dev.berth.client.Name;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Permissions;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Subdirectories of directories that other nodes lead, so that a path is resolved without asking
 * the leaders near the root each time. Thread-safe.
 *
 * <p>Each is on loan, as in IndexFS: its leader recalls it before the name or the directory's
 * permissions change. In the relaxed mode of ArkFS nothing is recalled, and entries just run out.
 */
final class LookupCache {
  private static final int MAX_DIRECTORIES = 4096;
  private static final int MAX_NAMES = 1024;

  private record Cached(Entry entry, Inode guard, long untilNanos) {}

  private final Scheduler scheduler;
  private final Optional<Duration> relaxedFor;

  // Guarded by this.
  private Lru<Long, Map<Name, Cached>> byDirectory = new Lru<>(MAX_DIRECTORIES);
  private long recalls;

  LookupCache(Scheduler scheduler, Optional<Duration> relaxedFor) {
    this.scheduler = scheduler;
    this.relaxedFor = relaxedFor;
  }

  /** Finds a name here or else through {@code leader}. */
  Optional<Entry> lookup(
      Credentials caller, Spot spot, Function<Request.Lookup, Reply.Found> leader) {
    long askedAtNanos = scheduler.nanoTime();
    long recallsBefore;
    synchronized (this) {
      Map<Name, Cached> names = byDirectory.get(spot.directory().number());
      Cached cached = names == null ? null : names.get(spot.name());
      if (cached != null && cached.untilNanos() - askedAtNanos > 0) {
        Permissions.require(caller, cached.guard(), Permissions.SEARCH);
        return Optional.of(cached.entry());
      }
      recallsBefore = recalls;
    }
    Reply.Found found = leader.apply(new Request.Lookup(spot, relaxedFor.isEmpty()));
    found
        .guard()
        .ifPresent(
            guard ->
                relaxedFor
                    .or(found::lentFor)
                    .ifPresent(
                        time ->
                            keep(
                                spot,
                                new Cached(
                                    found.entry().orElseThrow(),
                                    guard,
                                    askedAtNanos + time.toNanos()),
                                recallsBefore)));
    return found.entry();
  }

  synchronized void recall(long directoryNumber) {
    recalls++;
    byDirectory.remove(directoryNumber);
  }

  /** Lets a relaxed node see its own changes, of which no leader tells it. */
  void afterOwn(Request<?> request) {
    if (relaxedFor.isPresent()
        && (request instanceof Request.Rename
            || request instanceof Request.Rmdir
            || request instanceof Request.SetAttributes
            || request instanceof Request.SetXattr)) {
      clear();
    }
  }

  synchronized void clear() {
    recalls++;
    byDirectory = new Lru<>(MAX_DIRECTORIES);
  }

  /** A recall may overtake the loan that it is for. */
  private synchronized void keep(Spot spot, Cached cached, long recallsBefore) {
    if (recalls == recallsBefore) {
      Map<Name, Cached> names = byDirectory.get(spot.directory().number());
      if (names == null || names.size() == MAX_NAMES) {
        names = new HashMap<>();
      }
      names.put(spot.name(), cached);
      byDirectory.put(spot.directory().number(), names, 1 + names.size() / 16);
    }
  }
}
