package dev.berth.maintenance.sim;

import static org.assertj.core.api.Assertions.fail;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.WriteMode;
import dev.berth.client.node.Tuning;
import dev.berth.client.sim.Cluster;
import dev.berth.client.sim.Cluster.Machine;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.sim.Weather.Climate;
import dev.berth.metatable.TableLayout;
import dev.berth.prt.data.DataLayout;
import dev.berth.prt.runtime.Futures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/**
 * Three to five nodes of the real code under a {@link Workload} and {@link Weather}, from one seed.
 */
public final class Simulation {
  private static final int CALLS = 180;
  private static final int CALLERS_PER_NODE = 2;
  private static final List<WriteMode> MODES =
      List.of(
          WriteMode.READ_AFTER_WRITE,
          WriteMode.READ_AFTER_WRITE,
          WriteMode.READ_AFTER_SYNC,
          WriteMode.READ_AFTER_LAMINATE);

  /** Checkpoints come after two segments, so that trimming frees numbers all the time. */
  private static final Tuning TUNING =
      new Tuning(
          new Tuning.Budget(4000, 20_000, 30_000, 20_000),
          new DataLayout(8, 1000, 6, 4, 4),
          new TableLayout(400, 4000, 4000, 2),
          1024);

  private final Cluster cluster;
  private final Random random;
  private final Climate climate;
  private final Weather weather;
  private final VolumeOptions options;
  private final Tuning tuning;
  private final List<Machine> running = new ArrayList<>();
  private final CompletableFuture<Void> finished = new CompletableFuture<>();
  private Workload workload;
  private int callsLeft = CALLS;

  private Simulation(long seed, Cluster cluster) {
    this.cluster = cluster;
    this.random = new Random(cluster.world.random().nextLong());
    this.climate =
        List.of(Climate.CALM, Climate.STORMY, Climate.WARPED).get(Math.floorMod(seed, 3));
    this.weather = new Weather(cluster, random, climate);
    this.options = seed % 5 == 0 ? Cluster.OPTIONS.withPassphrase("simulated") : Cluster.OPTIONS;
    options
        .passphrase()
        .ifPresent(it -> Cluster.createEncrypted(cluster.objects, cluster.world, it));
    // In two seeds of three, any directory splits that two nodes change.
    this.tuning = random.nextInt(3) == 0 ? TUNING : TUNING.withSplitEntries(0);
  }

  /** Runs one seed, fails if any promise is broken, and returns the history. */
  public static String run(long seed) {
    Thread.UncaughtExceptionHandler usual = Thread.getDefaultUncaughtExceptionHandler();
    try (Cluster cluster = new Cluster(seed)) {
      Simulation simulation = new Simulation(seed, cluster);
      Thread.setDefaultUncaughtExceptionHandler(
          (thread, failure) -> simulation.finished.completeExceptionally(failure));
      return simulation.run();
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("seed " + seed + " fails; replay it with -Dseed=" + seed, e);
    } finally {
      Thread.setDefaultUncaughtExceptionHandler(usual);
    }
  }

  private String run() {
    try (Volume volume = cluster.newMachine().open(options, TUNING)) {
      workload = new Workload(random, climate, volume);
    }
    for (int nodes = random.nextInt(3, 6); nodes > 0; nodes--) {
      startNode();
    }
    weather.start(() -> running, this::crash);
    cluster.world.await(finished);

    weather.end();
    // Long enough for the last traces of removed directories to be collected.
    cluster.world.advance(Duration.ofHours(2));
    Volume last = cluster.newMachine().open(options, TUNING);
    workload.check(last);
    Checker.of(last)
        .check(
            Checker.Depth.STRUCTURE, Checker.Repair.NONE, finding -> fail("fsck finds " + finding));
    return workload.toString();
  }

  private void startNode() {
    Machine machine = cluster.newMachine();
    weather.expose(machine);
    running.add(machine);
    Futures.listen(
        machine.process.spawn(() -> live(machine)),
        unused -> ended(machine),
        finished::completeExceptionally);
  }

  /** One process: opens the volume, makes some calls from a few threads, and closes it. */
  private void live(Machine machine) {
    WriteMode mode = MODES.get(random.nextInt(MODES.size()));
    try (Volume volume =
        machine.open(
            options.withDedicatedManager(random.nextInt(10) == 0).withWriteMode(mode), tuning)) {
      List<CompletableFuture<Void>> callers = new ArrayList<>();
      for (int i = 0; i < CALLERS_PER_NODE; i++) {
        Workload.Caller who = new Workload.Caller(machine.number + "." + i, mode, new HashMap<>());
        callers.add(machine.process.spawn(() -> call(machine, volume, who)));
      }
      machine.process.await(Futures.all(callers));
    } catch (BerthException e) {
      if (climate == Climate.CALM || e.errno() != Errno.EIO) {
        throw e;
      }
    }
  }

  private void call(Machine machine, Volume volume, Workload.Caller who) {
    for (int calls = random.nextInt(5, 40); calls > 0 && callsLeft-- > 0; calls--) {
      workload.step(volume, who, () -> dawdle(machine, 8));
      dawdle(machine, 4);
    }
  }

  /** Pauses briefly, or one time in so many for seconds. */
  private void dawdle(Machine machine, int odds) {
    Duration time = Duration.ofMillis(random.nextInt(random.nextInt(odds) == 0 ? 4000 : 20));
    machine.process.await(machine.process.sleep(time));
  }

  private void crash(Machine machine) {
    machine.process.kill();
    ended(machine);
  }

  private void ended(Machine machine) {
    running.remove(machine);
    cluster.world.execute(machine.process::kill);
    if (callsLeft > 0) {
      startNode();
    } else if (running.isEmpty()) {
      finished.complete(null);
    }
  }
}
