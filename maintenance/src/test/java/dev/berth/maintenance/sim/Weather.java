package dev.berth.maintenance.sim;

import dev.berth.client.sim.Cluster;
import dev.berth.client.sim.Cluster.Machine;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The faults of one simulation. */
final class Weather {
  /** What may go wrong, and so what can be promised. */
  enum Climate {
    /**
     * Requests and messages are lost or late, and nodes come and go in good order. No call may
     * fail, and calls are linearizable without syncing.
     */
    CALM,
    /**
     * Also crashes, long pauses, partitions, outages and wall-clock jumps. Synced calls are
     * linearizable.
     */
    STORMY,
    /** Also monotonic clocks that jump. Reads may be stale, but acknowledged changes must hold. */
    WARPED
  }

  private final Cluster cluster;
  private final Random random;
  private final Climate climate;
  private final Set<Machine> isolated = new HashSet<>();
  private final Set<Machine> storeless = new HashSet<>();
  private boolean over;

  Weather(Cluster cluster, Random random, Climate climate) {
    this.cluster = cluster;
    this.random = random;
    this.climate = climate;
    cluster.links = this::link;
  }

  void expose(Machine machine) {
    machine.store.setRule(request -> fate(machine));
  }

  /** Brings a fault on one of the machines every few seconds. */
  void start(Supplier<List<Machine>> running, Consumer<Machine> crash) {
    if (climate != Climate.CALM && !over) {
      cluster.world.schedule(
          upTo(Cluster.PERIOD.toMillis()),
          () -> {
            List<Machine> machines = running.get();
            if (!over && !machines.isEmpty()) {
              strike(machines.get(random.nextInt(machines.size())), crash);
            }
            start(running, crash);
          });
    }
  }

  void end() {
    over = true;
  }

  private void strike(Machine machine, Consumer<Machine> crash) {
    Duration length = upTo(Cluster.PERIOD.toMillis() * 5 / 2);
    switch (random.nextInt(6)) {
      case 0 -> crash.accept(machine);
      case 1, 2 -> pause(machine, length);
      case 3 -> during(length, isolated, machine);
      case 4 -> during(length, storeless, machine);
      default -> {
        machine.process.jumpWallClock(Duration.ofHours(random.nextInt(-10, 10)));
        during(length, isolated, machine);
        during(length, storeless, machine);
      }
    }
  }

  private void pause(Machine machine, Duration length) {
    machine.process.pause();
    if (climate == Climate.WARPED) {
      machine.process.jumpMonotonicClock(random.nextInt(4) == 0 ? length : length.negated());
    }
    cluster.world.schedule(length, machine.process::resume);
  }

  private void during(Duration length, Set<Machine> afflicted, Machine machine) {
    afflicted.add(machine);
    cluster.world.schedule(length, () -> afflicted.remove(machine));
  }

  private Optional<Duration> link(Machine from, Machine to) {
    int dice = over ? -1 : random.nextInt(100);
    if (isolated.contains(from) != isolated.contains(to) || dice == 0) {
      return Optional.empty();
    }
    return Optional.of(dice == 1 ? upTo(climate == Climate.CALM ? 300 : 8000) : upTo(3));
  }

  private Fate fate(Machine machine) {
    if (storeless.contains(machine)) {
      return Fate.FAILS;
    }
    return switch (over ? -1 : random.nextInt(100)) {
      case 0 -> Fate.FAILS;
      case 1 -> Fate.REPLY_LOST;
      case 2 -> Fate.late(upTo(12_000));
      case 3 -> Fate.slow(upTo(climate == Climate.CALM ? 200 : 9000));
      default -> Fate.slow(upTo(20));
    };
  }

  private Duration upTo(long millis) {
    return Duration.ofMillis(random.nextLong(millis));
  }
}
