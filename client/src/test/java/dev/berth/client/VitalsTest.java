package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.client.serving.Counter;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class VitalsTest {
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private final Rig rig = new Rig();

  @Test
  void requestsAreCountedAsTheStoreSeesThem() {
    Map<Counter, Long> before = rig.volume.counters();
    List<SimulatedStore.Request> seen = rig.store.record();
    rig.write("/a/file", new byte[100_000], ContentWriter.Urgency.BULK);
    rig.fs.sync();

    Map.of("GET", Counter.STORE_GETS, "PUT", Counter.STORE_PUTS, "LIST", Counter.STORE_LISTS)
        .forEach(
            (verb, counter) ->
                assertThat(count(counter) - before.get(counter))
                    .as(verb)
                    .isEqualTo(seen.stream().filter(request -> request.is(verb, "")).count()));
    assertThat(count(Counter.STORE_FAILURES)).isZero();
    assertThat(count(Counter.LEASES)).isPositive();
  }

  @Test
  void aSecondReadHitsTheCache() {
    rig.write("/a/file", "x".repeat(100_000));
    rig.reopen();
    rig.read("/a/file");
    long misses = count(Counter.DATA_CACHE_MISSES);
    long hits = count(Counter.DATA_CACHE_HITS);
    rig.read("/a/file");

    assertThat(count(Counter.DATA_CACHE_MISSES)).isPositive().isEqualTo(misses);
    assertThat(count(Counter.DATA_CACHE_HITS)).isGreaterThan(hits);
  }

  @Test
  void theJournalLagsForAsLongAsCommitsFail() {
    rig.write("/first", "x");
    rig.fs.sync();
    assertThat(count(Counter.JOURNAL_LAG_NANOS)).isZero();

    rig.store.setRule(request -> request.is("PUT", "j/") ? Fate.FAILS : Fate.NORMAL);
    rig.write("/second", "x");
    rig.world.advance(Duration.ofSeconds(20));
    rig.write("/third", "x");
    assertThat(Duration.ofNanos(count(Counter.JOURNAL_LAG_NANOS)).toSeconds()).isEqualTo(20);
    assertThat(count(Counter.STORE_FAILURES)).isPositive();

    rig.store.record();
    rig.fs.sync();
    assertThat(count(Counter.JOURNAL_LAG_NANOS)).isZero();
  }

  @Test
  void aNodeIsReadyOnlyWhileItsStoreAnswers() {
    List<SimulatedStore.Request> seen = rig.store.record();
    rig.volume.checkReady(PATIENCE);
    assertThat(seen).extracting(SimulatedStore.Request::verb).containsExactly("GET");

    for (Fate fate : List.of(Fate.FAILS, Fate.slow(Duration.ofSeconds(20)))) {
      rig.store.setRule(request -> fate);
      assertThatThrownBy(() -> rig.volume.checkReady(PATIENCE))
          .hasMessageContaining("cannot be read");
      rig.store.record();
      rig.world.advance(Duration.ofSeconds(30));
      rig.volume.checkReady(PATIENCE);
    }
  }

  @Test
  void aNodeThatCannotReachTheLeaseManagerIsNotReady() {
    Rig other = rig.join();
    other.volume.checkReady(PATIENCE);
    rig.cluster.links = (from, to) -> Optional.empty();
    rig.world.advance(Duration.ofSeconds(10));

    assertThatThrownBy(() -> other.volume.checkReady(PATIENCE)).hasMessageContaining("lease");
  }

  private long count(Counter counter) {
    return rig.volume.counters().get(counter);
  }
}
