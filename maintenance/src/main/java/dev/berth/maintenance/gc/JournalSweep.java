package dev.berth.maintenance.gc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.journal.Journal;
import dev.berth.journal.Replay;
import dev.berth.journal.Replays;
import dev.berth.journal.Segment;
import dev.berth.maintenance.image.JournalListing;
import dev.berth.maintenance.image.Window;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Deletes the segments that leaders may not: those before a cut, fences that no longer guard
 * against anyone, and the journals of removed directories and discarded jobs. It runs after the
 * tables have been swept, and marks the decisions that the remaining journals need.
 */
final class JournalSweep {
  private static final int AT_ONCE = 64;

  /** Without its last segment, a late duplicate of an earlier object would revive a directory. */
  private static final Duration LONGER_THAN_ANY_REQUEST = Duration.ofHours(1);

  /**
   * What to do with one journal.
   *
   * @param last what may go only once the others have
   */
  private record Verdict(
      List<ObjectStore.Listed> needless,
      Optional<ObjectStore.Listed> last,
      Optional<Replay> kept,
      boolean toBury) {
    static Verdict of(List<ObjectStore.Listed> needless) {
      return new Verdict(needless, Optional.empty(), Optional.empty(), false);
    }
  }

  private final Backstage backstage;
  private final Sweep sweep;
  private final Map<ObjectId, StoredTree> trees;
  private final Waste waste;
  private final Map<ObjectId, Replays> replays = new HashMap<>();

  JournalSweep(Backstage backstage, Sweep sweep, Map<ObjectId, StoredTree> trees, Waste waste) {
    this.backstage = backstage;
    this.sweep = sweep;
    this.trees = trees;
    this.waste = waste;
    trees.forEach((namespace, tree) -> replays.put(namespace, backstage.replays(tree.branch())));
  }

  void run() {
    Window<Verdict> window = new Window<>(backstage.scheduler(), AT_ONCE, this::carryOut);
    for (JournalListing.Found journal :
        new JournalListing(backstage.store(), backstage.scheduler(), Keys.JOURNALS)) {
      window.add(judge(journal));
    }
    window.drain();
    sweep.bin.empty();
  }

  private void carryOut(Verdict verdict) {
    verdict.needless().forEach(sweep.bin::add);
    if (verdict.last().isPresent() && !verdict.needless().isEmpty()) {
      sweep.bin.empty();
    }
    verdict.last().ifPresent(sweep.bin::add);
    verdict.kept().flatMap(Replay::decision).ifPresent(sweep.marks::decision);
    verdict
        .kept()
        .filter(kept -> verdict.toBury())
        .ifPresent(kept -> waste.bury(kept.journal().directory()));
  }

  private CompletableFuture<Verdict> judge(JournalListing.Found journal) {
    ObjectId namespace = journal.id().namespace();
    StoredTree tree = trees.get(namespace);
    if (tree == null) {
      boolean discarded = sweep.watermark.covers(namespace);
      return completedFuture(Verdict.of(discarded ? journal.segments() : List.of()));
    }
    Optional<Long> first = sweep.marks.firstNeeded(journal.id());
    if (first.isPresent()) {
      return freeBefore(first.get(), journal).thenApply(Verdict::of);
    }
    DirectoryId directory = journal.id().directory();
    ObjectId birth = directory.birthTable();
    // While its directory lives, a partition that no split has made yet may still be made.
    boolean removed =
        namespace.equals(Keys.LIVE)
            && sweep.watermark.covers(birth)
            && sweep.marks.firstNeeded(new Keys.JournalId(namespace, directory.first())).isEmpty();
    boolean traceless = removed && !sweep.marks.hasObject(birth);
    return tree.open(directory)
        .thenCompose(found -> judgeUnreached(journal, found.replay(), removed, traceless));
  }

  /**
   * A removed directory would read as it was born, so its last segment outlasts its birth table.
   */
  private CompletableFuture<Verdict> judgeUnreached(
      JournalListing.Found journal, Replay replay, boolean removed, boolean traceless) {
    Journal state = replay.journal();
    ObjectStore.Listed newest = journal.segments().get(0);
    // A revoked writer's journal has just been sealed, which the listing does not show.
    boolean settled =
        removed
            && numberOf(newest) == state.sequence()
            && !sweep.roll.isRevoked(state.lastWriter());
    boolean mayVanish =
        settled
            && traceless
            && state.length() == 1
            && sweep.isOlderThan(LONGER_THAN_ANY_REQUEST, newest);
    return freeBefore(mayVanish ? Long.MAX_VALUE : state.replayFrom(), journal)
        .thenApply(
            free -> {
              List<ObjectStore.Listed> older =
                  free.stream().filter(it -> numberOf(it) < state.replayFrom()).toList();
              return mayVanish && free.size() == journal.segments().size()
                  ? new Verdict(older, Optional.of(free.get(0)), Optional.empty(), false)
                  : new Verdict(
                      older, Optional.empty(), Optional.of(replay), settled && state.length() > 1);
            });
  }

  /** A fence stays for as long as the writer before it might still try its number. */
  private CompletableFuture<List<ObjectStore.Listed>> freeBefore(
      long first, JournalListing.Found journal) {
    Replays reader = requireNonNull(replays.get(journal.id().namespace()));
    List<ObjectStore.Listed> old =
        journal.segments().stream()
            .filter(it -> numberOf(it) < first && sweep.isPastGrace(it))
            .toList();
    List<CompletableFuture<Boolean>> verdicts =
        old.stream()
            .map(
                listed ->
                    reader
                        .segment(journal.id().directory(), numberOf(listed))
                        .thenApply(
                            segment ->
                                segment
                                    .map(Segment::author)
                                    .filter(
                                        author ->
                                            !author.fence()
                                                || sweep.roll.hasEnded(author.follows()))
                                    .isPresent())
                        .exceptionally(unreadable -> false))
            .toList();
    return Futures.collect(verdicts)
        .thenApply(
            free -> IntStream.range(0, old.size()).filter(free::get).mapToObj(old::get).toList());
  }

  private static long numberOf(ObjectStore.Listed segment) {
    return NumberedLog.numberOf(segment.key());
  }
}
