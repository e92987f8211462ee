package dev.berth.client.node;

import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The subdirectories and settings of directories that other nodes lead, so that a path is resolved
 * without asking the leaders near the root each time. Thread-safe.
 *
 * <p>Each is on loan, as in IndexFS: its leader recalls it before the name or the directory's
 * attributes change. In the relaxed mode of ArkFS lookups are not recalled, and just run out.
 */
final class LookupCache {
  private static final int MAX_WEIGHT = 1 << 14;
  private static final int MAX_NAMES = 1024;

  private record Cached(Reply.Found found, long untilNanos) {}

  private final Scheduler scheduler;
  private final Optional<Duration> relaxedFor;

  // Guarded by this.
  private Lru<Long, Map<Request<Reply.Found>, Cached>> byDirectory = new Lru<>(MAX_WEIGHT);
  private long recalls;

  LookupCache(Scheduler scheduler, Optional<Duration> relaxedFor) {
    this.scheduler = scheduler;
    this.relaxedFor = relaxedFor;
  }

  /** Returns whether lookups are to be borrowed. */
  boolean isConsistent() {
    return relaxedFor.isEmpty();
  }

  synchronized Optional<Reply.Found> cached(InodeId directory, Request<Reply.Found> request) {
    return Optional.ofNullable(byDirectory.get(directory.number()))
        .map(answers -> answers.get(request))
        .filter(cached -> cached.untilNanos() - scheduler.nanoTime() > 0)
        .map(Cached::found);
  }

  /** Puts a request about a directory to {@code leader}, and keeps the answer if it may. */
  Reply.Found ask(
      InodeId directory,
      Request<Reply.Found> request,
      Function<Request<Reply.Found>, Reply.Found> leader) {
    long askedAtNanos = scheduler.nanoTime();
    long recallsBefore;
    synchronized (this) {
      recallsBefore = recalls;
    }
    Reply.Found found = leader.apply(request);
    Optional<Duration> time =
        found
            .lentFor()
            .or(
                () ->
                    relaxedFor.filter(
                        period -> found.entry().isPresent() && found.guard().isPresent()));
    time.ifPresent(
        valid ->
            keep(
                directory,
                request,
                new Cached(found, askedAtNanos + valid.toNanos()),
                recallsBefore));
    return found;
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
    byDirectory = new Lru<>(MAX_WEIGHT);
  }

  /** A recall may overtake the loan that it is for. */
  private synchronized void keep(
      InodeId directory, Request<Reply.Found> request, Cached cached, long recallsBefore) {
    if (recalls == recallsBefore) {
      Map<Request<Reply.Found>, Cached> answers = byDirectory.get(directory.number());
      if (answers == null || answers.size() == MAX_NAMES) {
        answers = new HashMap<>();
      }
      answers.put(request, cached);
      byDirectory.put(directory.number(), answers, answers.size());
    }
  }
}
