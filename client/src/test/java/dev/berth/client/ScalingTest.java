package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.sim.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/**
 * Nodes that each create files, by path, in a directory of their own. {@code -Dnodes=512} prints
 * the curve up to that many.
 */
class ScalingTest {
  private static final int CREATES_PER_SECOND = 50;
  private static final Duration WARM_UP = Duration.ofSeconds(10);
  private static final Duration MEASURED = Duration.ofSeconds(20);

  @Test
  void noNodeReceivesMoreMessagesPerCreateAsNodesAreAdded() {
    for (int nodes = 1; nodes <= Integer.getInteger("nodes", 32); nodes *= 2) {
      double perCreate = busiestNodesMessagesPerCreate(nodes);
      System.out.printf(
          Locale.ROOT,
          "%4d nodes: %.4f messages per create at the busiest node%n",
          nodes,
          perCreate);
      // Each other node renews its session and two lookups; nothing else may reach one node from
      // all.
      assertThat(perCreate).isLessThan(1.5 / CREATES_PER_SECOND);
    }
  }

  private static double busiestNodesMessagesPerCreate(int nodes) {
    try (Cluster cluster = new Cluster(nodes)) {
      AtomicLong creates = new AtomicLong();
      List<CompletableFuture<Void>> workers = new ArrayList<>();
      for (int i = 0; i < nodes; i++) {
        Cluster.Machine machine = cluster.newMachine();
        workers.add(machine.process.spawn(() -> work(machine, creates)));
      }
      cluster.world.advance(WARM_UP);
      creates.set(0);
      cluster.machines.forEach(machine -> machine.received = 0);
      cluster.world.advance(MEASURED);

      workers.forEach(worker -> assertThat(worker).isNotDone());
      assertThat(creates.get())
          .isGreaterThan(MEASURED.toSeconds() * nodes * CREATES_PER_SECOND * 9 / 10);
      return cluster.machines.stream().mapToLong(machine -> machine.received).max().orElseThrow()
          / (double) creates.get();
    }
  }

  private static void work(Cluster.Machine machine, AtomicLong creates) {
    FileSystem fs = machine.open(Cluster.OPTIONS, Rig.STANDARD).fileSystem(Credentials.ROOT);
    VolumePath own = VolumePath.of("/data/rank" + machine.number);
    fs.mkdirs(own, Attributes.NONE);
    for (int i = 1; i <= 2L * CREATES_PER_SECOND * WARM_UP.plus(MEASURED).toSeconds(); i++) {
      fs.create(
          fs.resolve(own).id(), Name.of("f" + i), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
      creates.incrementAndGet();
      if (i % 10 == 0) {
        machine.process.await(
            machine.process.sleep(Duration.ofSeconds(10).dividedBy(CREATES_PER_SECOND)));
      }
    }
  }
}
