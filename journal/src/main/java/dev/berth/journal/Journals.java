package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Failures;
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

/** Opens a volume's journals and commits to them. Thread-safe. */
public final class Journals {
  private final ObjectStore store;
  private final Incarnation incarnation;
  private final Scheduler scheduler;
  private final Decisions decisions;
  private final Tails tails;
  private final Map<Segment.Author, CompletableFuture<Void>> trims = new ConcurrentHashMap<>();

  public Journals(ObjectStore store, Incarnation incarnation, Scheduler scheduler) {
    this.store = store;
    this.incarnation = incarnation;
    this.scheduler = scheduler;
    this.decisions = new Decisions(store);
    this.tails = new Tails(store);
  }

  /** Returns the empty journal of a directory that is being born. It makes no request. */
  public Journal create(DirectoryId directory) {
    return new Journal(directory, log(directory), Journal.Tail.EMPTY, 1, List.of());
  }

  /**
   * Replays a journal. It writes nothing, unless it has to abort a commit that was left in doubt.
   *
   * @param version zero, or a number that is the same for two directories of one birth table only
   *     if no journal of that table was written and given up between the two calls
   */
  public CompletableFuture<Replay> open(DirectoryId directory, long version) {
    return tails
        .newest(directory, version, log(directory))
        .thenCompose(newest -> replay(directory, newest));
  }

  /** A segment that has gone is damage, unless the journal has moved on and was trimmed. */
  private CompletableFuture<Replay> replay(DirectoryId directory, long newest) {
    if (newest == 0) {
      return completedFuture(new Replay(create(directory), Optional.empty(), List.of()));
    }
    NumberedLog log = log(directory);
    return new Replayer(directory, log, decisions, newest)
        .replay()
        .exceptionallyCompose(
            failure ->
                Failures.is(failure, Errno.EBADMSG)
                    ? log.newest()
                        .thenCompose(
                            now -> now > newest ? replay(directory, now) : failedFuture(failure))
                    : failedFuture(failure));
  }

  /**
   * Prepares a commit that adds a batch to each of some journals: to all or to none. One journal
   * takes one request. Several take two phases: segments that name a decision, then the decision.
   *
   * <p>The result starts the commit when asked. It fails with {@link FencedException} for good;
   * after any other failure it must be asked again before these journals take another commit.
   */
  public Once<Void> commit(Map<Journal, Batch> batches) {
    Optional<ObjectId> decision =
        batches.size() > 1 ? Optional.of(incarnation.nextObjectId()) : Optional.empty();
    Map<Journal, Segment> segments = new LinkedHashMap<>();
    List<Once<Void>> writes = new ArrayList<>();
    batches.forEach(
        (journal, batch) -> {
          Segment segment =
              journal.next(batch, decision, incarnation.number(), scheduler.random().nextLong());
          segments.put(journal, segment);
          writes.add(new Once<>(() -> journal.store(segment)));
        });
    return new Once<>(
        () ->
            Futures.all(writes.stream().map(Once::get).toList())
                .thenCompose(
                    unused -> decision.map(decisions::commit).orElse(completedFuture(true)))
                .thenAccept(
                    committed -> {
                      if (!committed) {
                        throw new FencedException(segments.keySet().iterator().next().directory());
                      }
                      segments.forEach(this::advance);
                    }));
  }

  /** Completes when the trimming under way has ended. One that fails only leaves garbage. */
  public CompletableFuture<Void> trimmed() {
    return Futures.ended(Futures.all(List.copyOf(trims.values())));
  }

  private void advance(Journal journal, Segment segment) {
    CompletableFuture<Void> trim = journal.advance(segment);
    trims.put(segment.author(), trim);
    Futures.whenEnded(trim, () -> trims.remove(segment.author()));
  }

  private NumberedLog log(DirectoryId directory) {
    return new NumberedLog(store, Keys.journal(directory), Kind.SEGMENT);
  }
}
