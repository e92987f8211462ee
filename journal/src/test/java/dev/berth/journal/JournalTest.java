package dev.berth.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.Bytes;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Roll;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.sim.SimulatedStore.Fate;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.TransientStoreException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JournalTest {
  private static final DirectoryId A = new DirectoryId(new ObjectId(1, 1), 0);
  private static final DirectoryId B = new DirectoryId(new ObjectId(1, 1), 1);

  private final SeededScheduler world = new SeededScheduler(1);
  private final MemoryStore objects = new MemoryStore(Runnable::run);

  /** One process. */
  private final class Writer {
    final SimulatedStore store = new SimulatedStore(objects, new SimulatedProcess(world));
    final Incarnation incarnation =
        new Incarnation(store, new CutLog(store, world, Duration.ofSeconds(5)), world);
    final Replays replays =
        new Replays(store, Keys.LIVE, incarnation.cuts(), table -> Futures.done());
    final Journals journals = new Journals(store, replays, incarnation, world);

    Writer() {
      world.await(incarnation.claim());
    }

    Journal open(DirectoryId directory) {
      return world.await(replays.toLead(directory, 1)).journal();
    }

    void append(Journal journal, String change) {
      world.await(journals.commit(Map.of(journal, batch(change))).get());
    }

    void checkpoint(Journal journal, String state) {
      Batch batch =
          new Batch(
              Bytes.EMPTY,
              Optional.of(new Batch.Checkpoint(journal.sequence(), Bytes.utf8(state))));
      world.await(journals.commit(Map.of(journal, batch)).get());
      world.await(journals.trimmed());
    }

    CompletableFuture<Void> commitBoth(Batch first, Batch second) {
      Map<Journal, Batch> batches = new LinkedHashMap<>();
      batches.put(open(A), first);
      batches.put(open(B), second);
      return journals.commit(batches).get();
    }
  }

  private static Batch batch(String change) {
    return new Batch(Bytes.utf8(change), Optional.empty());
  }

  /** Returns what a new process replays: the checkpoint in brackets, then the changes. */
  private String replay(DirectoryId directory) {
    Replay replay = world.await(new Writer().replays.toLead(directory, 1));
    return replay.checkpoint().map(state -> "[" + state + "]").orElse("")
        + replay.changes().stream().map(Bytes::toString).collect(Collectors.joining());
  }

  private List<Long> segments(DirectoryId directory) {
    return objects.list(Keys.journal(Keys.LIVE, directory), "", 1000).join().stream()
        .map(object -> NumberedLog.numberOf(object.key()))
        .toList();
  }

  @Test
  void replayStartsAtTheCheckpointAndTrimmingKeepsOnlyFences() {
    Writer writer = new Writer();
    Journal journal = writer.open(A);
    List.of("a", "b", "c").forEach(change -> writer.append(journal, change));
    assertThat(replay(A)).isEqualTo("abc");

    writer.checkpoint(journal, "abc");
    writer.append(journal, "d");
    assertThat(replay(A)).isEqualTo("[abc]d");
    assertThat(segments(A)).containsExactly(5L, 4L, 1L);
  }

  @Test
  void ofTwoWritersOnlyOneWins() {
    Writer first = new Writer();
    Writer second = new Writer();
    Journal stale = first.open(A);
    second.append(second.open(A), "won");
    assertThatThrownBy(() -> first.append(stale, "lost")).isInstanceOf(FencedException.class);
    assertThat(replay(A)).isEqualTo("won");
  }

  @Test
  void aStalledWriterIsFencedAfterItsSuccessorHasTrimmed() {
    Writer stalled = new Writer();
    Journal stale = stalled.open(A);
    stalled.append(stale, "a");

    Writer successor = new Writer();
    Journal journal = successor.open(A);
    successor.append(journal, "b");
    successor.append(journal, "c");
    successor.checkpoint(journal, "abc");

    assertThatThrownBy(() -> stalled.append(stale, "lost")).isInstanceOf(FencedException.class);
  }

  @Test
  void aNewWriterIsFencedIfTheOldOneWentOnAndTrimmed() {
    Writer old = new Writer();
    Journal journal = old.open(A);
    old.append(journal, "a");
    Writer newcomer = new Writer();
    Journal stale = newcomer.open(A);
    old.append(journal, "b");
    old.checkpoint(journal, "ab");

    assertThatThrownBy(() -> newcomer.append(stale, "lost")).isInstanceOf(FencedException.class);
    assertThat(replay(A)).isEqualTo("[ab]");
  }

  /** With 40 segments in each, a listing ends inside some journals and never reaches others. */
  @ParameterizedTest
  @CsvSource({"1, 0", "1, 5", "1, 9", "1, -1", "40, 3", "40, 7", "40, 8", "40, 9", "40, -1"})
  void oneFreedSlotAmongManyFencesIsFound(int segments, int overtaken) {
    Writer old = new Writer();
    Writer newcomer = new Writer();
    List<Journal> journals =
        IntStream.range(0, 10).mapToObj(i -> old.open(new DirectoryId(A.birthTable(), i))).toList();
    journals.forEach(journal -> IntStream.range(0, segments).forEach(i -> old.append(journal, "")));
    Map<Journal, Batch> batches = new LinkedHashMap<>();
    journals.forEach(journal -> batches.put(newcomer.open(journal.directory()), batch("new")));
    if (overtaken >= 0) {
      old.append(journals.get(overtaken), "b");
      old.checkpoint(journals.get(overtaken), "b");
    }

    Throwable failure = catchThrowable(() -> world.await(newcomer.journals.commit(batches).get()));

    assertThat(failure instanceof FencedException).isEqualTo(overtaken >= 0);
    assertThat(replay(B)).isEqualTo(overtaken >= 0 ? "" : "new");
  }

  @Test
  void aWriterKnowsItsOwnSegmentAfterALostReply() {
    Writer writer = new Writer();
    Once<Void> commit = writer.journals.commit(Map.of(writer.open(A), batch("once")));
    writer.store.setRule(request -> Fate.REPLY_LOST);
    assertThatThrownBy(() -> world.await(commit.get())).isInstanceOf(TransientStoreException.class);

    writer.store.setRule(request -> Fate.NORMAL);
    world.await(commit.get());
    assertThat(replay(A)).isEqualTo("once");
  }

  @Test
  void aLateDuplicateOfATrimmedSegmentRevivesNothing() {
    Writer writer = new Writer();
    Journal journal = writer.open(A);
    writer.append(journal, "a");
    Once<Void> commit = writer.journals.commit(Map.of(journal, batch("b")));
    writer.store.setRule(request -> Fate.late(Duration.ofMinutes(1)));
    assertThatThrownBy(() -> world.await(commit.get())).isInstanceOf(TransientStoreException.class);
    writer.store.setRule(request -> Fate.NORMAL);
    world.await(commit.get());
    writer.checkpoint(journal, "ab");

    world.advance(Duration.ofMinutes(2));
    assertThat(segments(A)).contains(2L);
    assertThat(replay(A)).isEqualTo("[ab]");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void aCommitToTwoJournalsIsAllOrNothingWhereverItStops(int successfulPuts) {
    Writer dying = new Writer();
    AtomicInteger puts = new AtomicInteger();
    dying.store.setRule(
        request ->
            request.verb().equals("PUT") && puts.incrementAndGet() > successfulPuts
                ? Fate.FAILS
                : Fate.NORMAL);
    world.await(dying.commitBoth(batch("out"), batch("in")).handle((unused, failure) -> true));

    Writer next = new Writer();
    next.append(next.open(A), "+");
    assertThat(List.of(replay(A), replay(B)))
        .isEqualTo(successfulPuts == 3 ? List.of("out+", "in") : List.of("+", ""));
  }

  @Test
  void aSlowDecisionLosesToWhoeverFoundItInDoubt() {
    Writer slow = new Writer();
    slow.store.setRule(
        request -> request.is("PUT", "t/") ? Fate.slow(Duration.ofMinutes(1)) : Fate.NORMAL);
    CompletableFuture<Void> commit = slow.commitBoth(batch("out"), batch("in"));
    world.advance(Duration.ofSeconds(1));
    assertThat(replay(A)).isEmpty();

    assertThatThrownBy(() -> world.await(commit)).isInstanceOf(FencedException.class);
    assertThat(replay(B)).isEmpty();
  }

  @Test
  void aCheckpointInAnAbortedSegmentIsIgnored() {
    Writer first = new Writer();
    first.append(first.open(A), "a");
    for (int i = 0; i < 2; i++) {
      Writer dying = new Writer();

      Map<Journal, Batch> batches = new LinkedHashMap<>();
      batches.put(
          dying.open(A),
          new Batch(Bytes.utf8("x"), Optional.of(new Batch.Checkpoint(1, Bytes.utf8("a")))));
      batches.put(dying.open(B), batch("x"));
      dying.store.setRule(request -> request.is("PUT", "t/") ? Fate.FAILS : Fate.NORMAL);
      assertThatThrownBy(() -> world.await(dying.journals.commit(batches).get()))
          .isInstanceOf(TransientStoreException.class);
    }
    assertThat(replay(A)).isEqualTo("a");
  }

  @Test
  void aMissingSegmentIsDamageAndNotAShorterJournal() {
    Writer writer = new Writer();
    Journal journal = writer.open(A);
    List.of("a", "b", "c").forEach(change -> writer.append(journal, change));
    String key = new NumberedLog(objects, Keys.journal(Keys.LIVE, A), Kind.SEGMENT).key(2);
    objects.delete(List.of(key)).join();
    assertThatThrownBy(() -> replay(A)).hasMessage("object " + key + " is missing from the store");
  }

  @Test
  void oneListingOpensAllTheDirectoriesOfATable() {
    Writer reader = new Writer();
    List<SimulatedStore.Request> requests = reader.store.record();
    IntStream.range(0, 500).forEach(index -> reader.open(new DirectoryId(A.birthTable(), index)));
    assertThat(requests).hasSize(1);
  }

  @Test
  void journalsBeyondTheFirstPageOfThatListingAreStillFound() {
    Writer writer = new Writer();
    Journal crowded = writer.open(A);
    IntStream.range(0, ObjectStore.MAX_KEYS).forEach(unused -> writer.append(crowded, ""));
    writer.append(writer.open(B), "b");
    assertThat(replay(B)).isEqualTo("b");
  }

  /** Takes a cut that the given writers come through, and that revokes the other. */
  private CutLog.Mark cut(List<Writer> live, Writer... revoked) {
    Function<Stream<Writer>, List<Long>> numbers =
        writers -> writers.map(writer -> writer.incarnation.number()).sorted().toList();
    CutLog log = new Writer().incarnation.cuts();
    CutLog.Mark open = log.known().next(log.known().roll());
    CutLog.Mark closed =
        open.next(
            new Roll(
                100 * open.number(),
                numbers.apply(live.stream()),
                numbers.apply(Stream.of(revoked))));
    world.await(log.append(open).thenCompose(won -> log.append(closed)));
    for (Writer writer : live) {
      writer.incarnation.reconsider();
      world.await(writer.incarnation.claim());
    }
    return closed;
  }

  private List<Bytes> atCut(CutLog.Mark cut, DirectoryId directory) {
    Writer reader = new Writer();
    Journal own = reader.open(directory);
    return world
        .await(
            reader.replays.atCut(
                directory, cut, id -> reader.journals.commit(Map.of(own, Batch.EMPTY)).get()))
        .changes();
  }

  @Test
  void aCutFindsItsSegmentsHoweverMuchIsTrimmedAfterIt() {
    Writer writer = new Writer();
    Journal journal = writer.open(A);
    List.of("a", "b").forEach(change -> writer.append(journal, change));
    CutLog.Mark first = cut(List.of(writer));
    writer.append(journal, "c");
    cut(List.of(writer));
    writer.append(journal, "d");
    writer.checkpoint(journal, "abcd");
    assertThat(segments(A)).containsExactly(5L, 3L, 2L, 1L);
    assertThat(atCut(first, A)).map(Bytes::toString).containsExactly("a", "b");
  }

  @Test
  void aRevokedWriterAddsNothingToAJournalThatACutHasRead() {
    Writer stalled = new Writer();
    Journal held = stalled.open(A);
    stalled.append(held, "a");
    Journal untouched = stalled.open(B);
    CutLog.Mark cut = cut(List.of(), stalled);
    assertThat(atCut(cut, A)).map(Bytes::toString).containsExactly("a");
    assertThat(atCut(cut, B)).isEmpty();
    assertThatThrownBy(() -> stalled.append(held, "late")).hasMessageContaining("taken over");
    assertThatThrownBy(() -> stalled.append(untouched, "late")).hasMessageContaining("for dead");
    assertThat(replay(A) + replay(B)).isEqualTo("a");
  }
}
