package dev.berth.lease;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.sim.SimulatedStore.Fate;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.TransientStoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ElectionTest {
  private static final Duration PERIOD = Duration.ofSeconds(5);

  private final SeededScheduler world = new SeededScheduler(1);
  private final MemoryStore objects = new MemoryStore(Runnable::run);

  private final class Contender {
    final SimulatedProcess process = new SimulatedProcess(world);
    final SimulatedStore store = new SimulatedStore(objects, process);
    final Election election;

    Contender(String name) {
      election =
          new Election(store, process, new Candidate(world.random().nextLong(), name, PERIOD));
    }

    Tenure win() {
      return world.await(election.win());
    }
  }

  @Test
  void aLiveHolderKeepsTheVolumeAndIsNamed() {
    Tenure tenure = new Contender("the server").win();
    assertThatThrownBy(new Contender("another")::win).hasMessageContaining("in use by the server");
    world.advance(PERIOD.multipliedBy(3));
    assertThat(world.await(tenure.confirm())).isGreaterThan(world.nanoTime());
  }

  @Test
  void afterACleanExitNobodyWaitsAndTheLogStaysShort() {
    for (int i = 0; i < 10; i++) {
      world.await(new Contender("run " + i).win().release());
    }
    assertThat(world.nanoTime()).isLessThan(PERIOD.toNanos() / 10);
    assertThat(objects.list("", "", 100).join()).hasSize(2);
  }

  @Test
  void aHolderCutOffFromTheStoreStopsBeforeItIsReplaced() {
    Contender old = new Contender("old");
    Tenure tenure = old.win();
    world.advance(Duration.ofSeconds(7));
    old.store.setRule(request -> Fate.FAILS);
    long validUntil = world.await(tenure.confirm());

    new Contender("new").win();
    assertThat(world.nanoTime()).isGreaterThan(validUntil);
    assertThatThrownBy(() -> world.await(tenure.confirm()))
        .isInstanceOf(TransientStoreException.class);
  }

  @Test
  void aHolderGoesOnAfterAnOutageIfNobodyTookOver() {
    Contender holder = new Contender("holder");
    Tenure tenure = holder.win();
    holder.store.setRule(request -> Fate.FAILS);
    world.advance(Duration.ofMinutes(1));
    holder.store.setRule(request -> Fate.NORMAL);
    world.advance(PERIOD);
    assertThat(world.await(tenure.confirm())).isGreaterThan(world.nanoTime());
  }

  @Test
  void aStalledHolderLearnsOfItsEndHoweverManyFollowed() {
    Contender stalled = new Contender("stalled");
    Tenure tenure = stalled.win();
    stalled.process.pause();
    for (int i = 0; i < 3; i++) {
      world.await(new Contender("run " + i).win().release());
    }
    stalled.process.resume();
    assertThatThrownBy(() -> world.await(tenure.confirm()))
        .hasMessageContaining("run 0 took the volume over");
  }

  @Test
  void aStalledCandidateCannotWinATrimmedNumber() {
    world.await(new Contender("first").win().release());
    Contender slow = new Contender("slow");
    slow.store.setRule(
        request -> request.verb().equals("PUT") ? Fate.slow(Duration.ofMinutes(1)) : Fate.NORMAL);
    CompletableFuture<Tenure> late = slow.election.win();
    world.advance(Duration.ofSeconds(1));
    world.await(new Contender("second").win().release());
    new Contender("third").win();
    assertThatThrownBy(() -> world.await(late)).hasMessageContaining("in use by third");
  }

  @Test
  void ofManyChallengersOneTakesOver() {
    Contender dead = new Contender("dead");
    dead.win();
    dead.process.kill();
    List<CompletableFuture<Boolean>> outcomes =
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    new Contender("heir " + i)
                        .election
                        .win()
                        .handle((tenure, failure) -> failure == null))
            .toList();
    assertThat(world.await(Futures.collect(outcomes))).containsOnlyOnce(true);
  }

  @Test
  void anIdleHolderOnlyReadsAndAtMostOnceASecond() {
    Contender idle = new Contender("idle");
    idle.win();
    List<SimulatedStore.Request> requests = idle.store.record();
    world.advance(Duration.ofMinutes(1));
    assertThat(requests).hasSizeBetween(12, 60).allMatch(request -> request.verb().equals("GET"));
  }

  @Test
  void aDirectoryHasOneLeaderUntilItIsReleasedOrTheSessionRunsOut() {
    LeaseManager manager = new LeaseTable(new Contender("manager").win(), world);
    List<DirectoryId> directory = List.of(DirectoryId.builtIn(0));
    world.await(manager.renew(1));
    long session = world.await(manager.renew(2)).id();
    assertThat(manager.acquire(1, directory).join()).containsExactly(1L);
    assertThat(manager.acquire(2, directory).join()).containsExactly(1L);
    manager.release(1, directory).join();
    assertThat(manager.acquire(2, directory).join()).containsExactly(2L);

    world.advance(PERIOD.plusSeconds(1));
    world.await(manager.renew(1));
    assertThat(manager.acquire(1, directory).join()).containsExactly(1L);
    assertThat(world.await(manager.renew(2)).id()).isNotEqualTo(session);
  }
}
