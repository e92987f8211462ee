package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Commits to the journals of one namespace. Thread-safe. */
public final class Journals {
  private final ObjectStore store;
  private final Replays replays;
  private final Incarnation incarnation;
  private final Scheduler scheduler;
  private final FenceCheck fences;
  private final Map<Segment.Author, CompletableFuture<Void>> trims = new ConcurrentHashMap<>();

  public Journals(
      ObjectStore store, Replays replays, Incarnation incarnation, Scheduler scheduler) {
    this.store = store;
    this.replays = replays;
    this.incarnation = incarnation;
    this.scheduler = scheduler;
    this.fences = new FenceCheck(store, replays.namespace());
  }

  /** Returns the empty journal of a directory that is being born. It makes no request. */
  public Journal create(DirectoryId directory) {
    return replays.blank(directory).journal();
  }

  /**
   * Prepares a commit that adds a batch to each of some journals: to all or to none. One more
   * segment in a journal that this writer has is one request. Anything else takes two phases:
   * segments that name a decision, then the decision.
   *
   * <p>So a cut can stop a writer that it has revoked. It fences the journals that the writer has,
   * and in any other the writer finds out between the phases.
   *
   * <p>The result starts the commit when asked. It fails with {@link FencedException} for good;
   * after any other failure it must be asked again before these journals take another commit.
   */
  public Once<Void> commit(Map<Journal, Batch> batches) {
    long writer = incarnation.number();
    List<Journal> taken =
        batches.keySet().stream().filter(journal -> journal.lastWriter() != writer).toList();
    List<Journal> mayBeFreed = taken.stream().filter(journal -> journal.sequence() > 0).toList();
    Once<Void> checked = new Once<>(() -> fences.run(mayBeFreed));
    boolean twoPhases =
        batches.size() > 1 || (!taken.isEmpty() && !batches.containsValue(Batch.EMPTY));
    Optional<ObjectId> decision =
        twoPhases ? Optional.of(incarnation.nextObjectId()) : Optional.empty();
    Map<Journal, Segment> segments = new LinkedHashMap<>();
    List<Once<Void>> writes = new ArrayList<>();
    batches.forEach(
        (journal, batch) -> {
          Segment segment =
              journal.next(batch, decision, incarnation, scheduler.random().nextLong());
          segments.put(journal, segment);
          writes.add(new Once<>(() -> journal.store(segment)));
        });
    return new Once<>(
        () -> {
          require(incarnation.is(writer), FencedException::revoked);
          return Futures.all(writes.stream().map(Once::get).toList())
              .thenCompose(unused -> checked.get())
              .thenCompose(unused -> taken.isEmpty() ? Futures.done() : confirm(writer, taken))
              .thenCompose(
                  unused ->
                      decision
                          .map(id -> replays.decisions.commit(id, Copies.of(segments)))
                          .orElse(completedFuture(true)))
              .thenAccept(
                  committed -> {
                    require(committed, () -> fenced(segments.keySet().iterator().next()));
                    segments.forEach(this::advance);
                  });
        });
  }

  /** Completes when the trimming under way has ended. One that fails only leaves garbage. */
  public CompletableFuture<Void> trimmed() {
    return Futures.ended(Futures.all(List.copyOf(trims.values())));
  }

  private CompletableFuture<Void> confirm(long writer, List<Journal> taken) {
    return incarnation
        .confirm(writer)
        .thenCompose(
            good -> {
              require(good, FencedException::revoked);
              long cut = incarnation.cuts().known().number();
              return Futures.all(
                  taken.stream()
                      .filter(journal -> journal.sequence() == 0 && journal.openedAfterCut != cut)
                      .map(this::confirmFirst)
                      .toList());
            });
  }

  /**
   * The collector frees number 1 when it is long superseded, or else along with the directory and
   * the table of its birth. A later partition starts together with its parent, which answers for
   * that.
   */
  private CompletableFuture<Void> confirmFirst(Journal journal) {
    DirectoryId directory = journal.directory();
    CompletableFuture<Boolean> exists =
        directory.isBuiltIn()
                || directory.partition() != 0
                || !replays.namespace().equals(Keys.LIVE)
            ? completedFuture(true)
            : store.get(Keys.table(directory.birthTable()), 0, 1).thenApply(Optional::isPresent);
    return exists.thenAcceptBoth(
        replays.origin(directory).log().newest(),
        (born, newest) -> require(born && newest == 1, () -> fenced(journal)));
  }

  private void advance(Journal journal, Segment segment) {
    CompletableFuture<Void> trim = journal.advance(segment);
    trims.put(segment.author(), trim);
    Futures.whenEnded(trim, () -> trims.remove(segment.author()));
  }

  private static FencedException fenced(Journal journal) {
    return new FencedException(journal.directory());
  }

  private static void require(boolean condition, Supplier<FencedException> otherwise) {
    if (!condition) {
      throw otherwise.get();
    }
  }
}
