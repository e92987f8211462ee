package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nodes that all rename through one directory, while each in turn dies or stalls. */
class ContentionTest {
  private static final int NODES = 3;
  private static final int ROUNDS = 8;

  private final List<Rig> nodes = new ArrayList<>();
  private final Map<String, Long> startedAtNanos = new HashMap<>();
  private int files;

  @ParameterizedTest
  @ValueSource(longs = {1, 3})
  void everyNodeIsServedAgainWithinThreeLeasePeriods(long seed) {
    Random random = new Random(seed);
    Rig first = new Rig(seed, Rig.STANDARD);
    first.cluster.links = (from, to) -> Optional.of(Duration.ofMillis(random.nextInt(3)));
    Stream.of("shared", "out0", "out1", "out2").forEach(name -> first.mkdirs("/b/" + name));
    first.fs.sync();
    for (int i = 0; i < NODES; i++) {
      nodes.add(i == 0 ? first : first.join());
      work(i, random);
    }
    for (int round = 0; round < ROUNDS; round++) {
      first.world.advance(Duration.ofMillis(random.nextInt(2000)));
      int victim = random.nextInt(NODES);
      SimulatedProcess process = nodes.get(victim).process;
      if (random.nextBoolean()) {
        process.kill();
        nodes.set(victim, first.join());
        work(victim, random);
      } else {
        process.pause();
        first.world.advance(Cluster.PERIOD.multipliedBy(3).dividedBy(2));
        process.resume();
      }
      long faultNanos = first.world.nanoTime();
      first.world.advance(Cluster.PERIOD.multipliedBy(3));
      assertThat(startedAtNanos)
          .as("round %d", round)
          .allSatisfy((who, nanos) -> assertThat(nanos).as(who).isGreaterThan(faultNanos));
    }
    first.cluster.close();
  }

  private void work(int index, Random random) {
    Rig rig = nodes.get(index);
    rig.store.setRule(request -> Fate.slow(Duration.ofMillis(random.nextInt(5, 60))));
    String out = "/b/out" + index + "/";
    repeat(rig, "writer " + index, name -> List.of(() -> rig.write("/b/shared/" + name, "")));
    repeat(
        rig,
        "mover " + index,
        name ->
            List.of(
                () -> rig.write(out + name, ""),
                () -> rig.rename(out + name, "/b/shared/" + name),
                () -> rig.rename("/b/shared/" + name, out + name)));
  }

  /** Notes when the last round of steps that succeeded began. */
  private void repeat(Rig rig, String who, Function<String, List<Runnable>> steps) {
    var unused =
        rig.process.spawn(
            () -> {
              for (int left = 100_000; left > 0; left--) {
                long startNanos = rig.world.nanoTime();
                Errno failure =
                    Rig.errno(
                        () -> {
                          for (Runnable step : steps.apply("f" + files++)) {
                            step.run();
                            rig.fs.sync();
                          }
                        });
                if (failure == null) {
                  startedAtNanos.put(who, startNanos);
                }
                rig.process.await(rig.process.sleep(Duration.ofMillis(100)));
              }
            });
  }
}
