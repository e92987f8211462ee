package dev.berth.lease;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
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
import java.util.Optional;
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
    final Peer peer;
    final Election election;

    Contender(String name) {
      peer = new Peer(world.random().nextLong(), "127.0.0.1:1", name);
      election = new Election(store, process, peer, PERIOD);
    }

    /** Finds the manager, and challenges it if it is another. */
    CompletableFuture<Election.Outcome> contend() {
      return election
          .find(Optional.empty())
          .thenCompose(
              found ->
                  found instanceof Election.Held held
                      ? election.find(Optional.of(held.manager()))
                      : completedFuture(found));
    }

    Tenure win() {
      return ((Election.Won) world.await(contend())).tenure();
    }
  }

  @Test
  void aLiveHolderKeepsTheVolumeAndIsNamed() {
    Contender server = new Contender("the server");
    Tenure tenure = server.win();
    assertThat(world.await(new Contender("another").contend()))
        .isEqualTo(new Election.Held(server.peer));
    world.advance(PERIOD.multipliedBy(3));
    assertThat(world.await(tenure.confirm())).isGreaterThan(world.nanoTime());
  }

  @Test
  void afterACleanExitNobodyWaitsAndTheLogStaysShort() {
    for (int i = 0; i < 10; i++) {
      world.await(new Contender("run " + i).win().release(Bytes.EMPTY));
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
      world.await(new Contender("run " + i).win().release(Bytes.EMPTY));
    }
    stalled.process.resume();
    assertThatThrownBy(() -> world.await(tenure.confirm()))
        .hasMessageContaining("no longer manages");
  }

  @Test
  void aStalledCandidateCannotWinATrimmedNumber() {
    world.await(new Contender("first").win().release(Bytes.EMPTY));
    Contender slow = new Contender("slow");
    slow.store.setRule(
        request -> request.verb().equals("PUT") ? Fate.slow(Duration.ofMinutes(1)) : Fate.NORMAL);
    CompletableFuture<Election.Outcome> late = slow.election.find(Optional.empty());
    world.advance(Duration.ofSeconds(1));
    world.await(new Contender("second").win().release(Bytes.EMPTY));
    Contender third = new Contender("third");
    third.win();
    assertThat(world.await(late)).isEqualTo(new Election.Held(third.peer));
  }

  @Test
  void ofManyChallengersOneTakesOver() {
    Contender dead = new Contender("dead");
    dead.win();
    dead.process.kill();
    List<CompletableFuture<Boolean>> outcomes =
        IntStream.range(0, 20)
            .mapToObj(
                i -> new Contender("heir " + i).contend().thenApply(Election.Won.class::isInstance))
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
  void sessionsAndLeasesPassToTheSuccessorOfACleanExit() {
    LeaseTable first = new LeaseTable(new Contender("first").win(), world);
    List<DirectoryId> root = List.of(DirectoryId.builtIn(0));
    Peer leader = new Peer(1, "127.0.0.1:1", "leader");
    long session =
        world
            .await(
                first.exchange(
                    new LeaseManager.Ask(leader, LeaseManager.NO_SESSION, 1, List.of(), root)))
            .session();
    world.await(first.handOver());

    LeaseTable second = new LeaseTable(new Contender("second").win(), world);
    LeaseManager.Grant rival =
        world.await(
            second.exchange(
                new LeaseManager.Ask(
                    new Peer(2, "127.0.0.1:2", "rival"),
                    LeaseManager.NO_SESSION,
                    1,
                    List.of(),
                    root)));
    assertThat(rival.leases().get(0).leader()).isEqualTo(leader);
    assertThat(rival.unsettled()).isFalse();
    assertThat(
            world
                .await(
                    second.exchange(new LeaseManager.Ask(leader, session, 2, List.of(), List.of())))
                .session())
        .isEqualTo(session);
  }
}
