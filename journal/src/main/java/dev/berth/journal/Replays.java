package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.Errno;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Reads the journals of one namespace. Thread-safe. */
public final class Replays {
  private final ObjectStore store;
  private final ObjectId namespace;
  private final CutLog cuts;
  private final Tails tails;
  private final ReadAhead ahead;
  final Decisions decisions;

  /**
   * Makes a reader.
   *
   * @param checkBirth is given the birth table of a directory that turns out to have no journal.
   *     That is also how a removed one looks once both have been collected, so no cached copy may
   *     be trusted.
   */
  public Replays(
      ObjectStore store,
      ObjectId namespace,
      CutLog cuts,
      Function<ObjectId, CompletableFuture<Void>> checkBirth) {
    this.store = store;
    this.namespace = namespace;
    this.cuts = cuts;
    this.decisions = new Decisions(store);
    this.ahead = new ReadAhead(store, decisions);
    this.tails = new Tails(store, namespace, checkBirth);
  }

  /** Returns an empty journal. It makes no request. */
  public Replay blank(DirectoryId directory) {
    return Replayer.blank(origin(directory));
  }

  /**
   * Replays a journal for its leader. It writes nothing, unless it has to abort a commit that was
   * left in doubt.
   *
   * @param version zero, or a number that is the same for two directories of one birth table only
   *     if no journal of that table was written and given up between the two calls
   */
  public CompletableFuture<Replay> toLead(DirectoryId directory, long version) {
    Journal.Origin origin = origin(directory);
    // A listing from before a cut may name what the collector has since removed.
    long listing = version == 0 ? 0 : version + (origin.cut() << 40);
    return replay(
        origin, tails.find(origin, listing, Optional.of(ahead)), decisions::settle, Long.MAX_VALUE);
  }

  /** Replays a journal as it was at about the first such call. It never writes. */
  public CompletableFuture<Replay> toRead(DirectoryId directory) {
    return replay(origin(directory), decisions::peek, 1, Long.MAX_VALUE);
  }

  /**
   * Replays a journal as it was at a cut.
   *
   * @param seal makes the directory's leader append to it. That is asked first if a revoked writer
   *     had the last word, since it could otherwise add to the time before the cut.
   */
  public CompletableFuture<Replay> atCut(
      DirectoryId directory, CutLog.Mark cut, Function<DirectoryId, CompletableFuture<?>> seal) {
    Journal.Origin origin = origin(directory);
    return replay(origin, decisions::settle, cut.number(), cut.number())
        .thenCompose(
            found ->
                cut.roll().isRevoked(found.journal().lastWriter())
                    ? seal.apply(directory)
                        .thenCompose(unused -> replay(origin, decisions::settle, 0, cut.number()))
                    : completedFuture(found));
  }

  /**
   * Returns the end of a journal that cannot be replayed, for a checkpoint that makes all up to
   * there needless. That follows a writer who will never be known to have ended, so it stays.
   */
  public Journal after(DirectoryId directory, long newest) {
    Journal.Tail tail = new Journal.Tail(newest, Long.MAX_VALUE, false, Journal.Tail.EMPTY.era());
    return new Journal(origin(directory), tail, newest + 1, List.of());
  }

  /** Reads one segment, if it is there. */
  public CompletableFuture<Optional<Segment>> segment(DirectoryId directory, long sequence) {
    return origin(directory).log().read(sequence).thenApply(found -> found.map(Segment::read));
  }

  ObjectId namespace() {
    return namespace;
  }

  Journal.Origin origin(DirectoryId directory) {
    NumberedLog log = new NumberedLog(store, Keys.journal(namespace, directory), Kind.SEGMENT);
    return new Journal.Origin(directory, log, cuts.known().number());
  }

  /**
   * Only a leader takes copies. The others check and collect, so must see the objects themselves.
   */
  private CompletableFuture<Replay> replay(
      Journal.Origin origin,
      Function<ObjectId, CompletableFuture<Boolean>> fates,
      long version,
      long beforeEpoch) {
    return replay(origin, tails.find(origin, version, Optional.empty()), fates, beforeEpoch);
  }

  private CompletableFuture<Replay> replay(
      Journal.Origin origin,
      CompletableFuture<Tails.End> found,
      Function<ObjectId, CompletableFuture<Boolean>> fates,
      long beforeEpoch) {
    Replayer replayer = new Replayer(origin, fates);
    return found.thenCompose(
        end -> replayFrom(end, origin, each -> replayer.replay(each, beforeEpoch), true));
  }

  /**
   * A segment that has gone is damage, unless it was trimmed meanwhile: because the journal has
   * moved on, or because its last commit has been decided.
   */
  private CompletableFuture<Replay> replayFrom(
      Tails.End end,
      Journal.Origin origin,
      Function<Tails.End, CompletableFuture<Replay>> replay,
      boolean firstTry) {
    return Futures.start(() -> replay.apply(end))
        .exceptionallyCompose(
            failure -> {
              if (!Failures.is(failure, Errno.EBADMSG)) {
                return failedFuture(failure);
              }
              return tails
                  .find(origin)
                  .thenCompose(
                      now -> {
                        boolean moved = now.sequence() > end.sequence() || now.sequence() == 0;
                        return moved || firstTry
                            ? replayFrom(now, origin, replay, moved)
                            : failedFuture(failure);
                      });
            });
  }
}
