package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Merges that are killed, or that race with a writer. {@code -Dseeds=N} runs more. */
class MergeFaultsTest {
  private static final VolumePath DATA = VolumePath.of("/data");
  private static final SimulatedStore.Fate SLOW = SimulatedStore.Fate.slow(Duration.ofMillis(60));

  private Site site = new Site();

  @AfterEach
  void stop() {
    site.cluster.close();
  }

  static LongStream seeds() {
    Long seed = Long.getLong("seed");
    return seed == null ? LongStream.range(0, Long.getLong("seeds", 4)) : LongStream.of(seed);
  }

  @ParameterizedTest(name = "-Dseed={0}")
  @MethodSource("seeds")
  void aMergeKilledAgainAndAgainEndsWithTheJobsTreeAndNoConflict(long seed) {
    Random random = new Random(seed);
    site.fs.mkdirs(DATA, Attributes.NONE);
    churn(site.fs, "/data", random);
    startJob();
    try (Volume job = site.jobs().open("j")) {
      churn(Site.root(job), "", random);
    }
    site = site.reopen();

    List<Jobs.Conflict> conflicts = new ArrayList<>();
    int runs = 0;
    for (boolean finished = false; !finished; runs++) {
      Site doomed = site.join(Cluster.OPTIONS.withCommitInterval(Duration.ofMillis(100)));
      AtomicInteger left = new AtomicInteger(1 + runs + random.nextInt(1 + runs));
      doomed.machine.store.setRule(
          request -> {
            if (request.is("PUT", "j/") && left.decrementAndGet() == 0) {
              doomed.machine.process.kill();
            }
            return SLOW;
          });
      finished = awaitMerge(doomed, conflicts).isDone();
      site.collect();
    }

    assertThat(runs).isGreaterThan(1);
    assertThat(conflicts).isEmpty();
    Volume job = site.jobs().open("j");
    List<Difference> differences = new ArrayList<>();
    Difference.between(
        new Difference.Side(job, VolumePath.ROOT),
        new Difference.Side(site.volume, DATA),
        differences::add);
    assertThat(differences).isEmpty();
    assertThat(linkedNames(site.fs, "/data")).isEqualTo(linkedNames(Site.root(job), ""));
  }

  @ParameterizedTest
  @ValueSource(strings = {"edits", "replaces", "removes"})
  void aWriteBetweenTheMergesLookAndItsChangeIsAConflict(String whatTheJobDoes) {
    String input = "in a pack ".repeat(9);
    Site.write(site.fs, "/data/f", input);
    startJob();
    try (Volume job = site.jobs().open("j")) {
      switch (whatTheJobDoes) {
        case "edits" -> MergeTest.edit(Site.root(job), "/f", "job");
        case "replaces" -> Site.write(Site.root(job), "/f", "job");
        default -> Site.remove(Site.root(job), "/f");
      }
    }
    // The same bytes in another file: having looked, the merge must read them to compare.
    Site.write(site.fs, "/data/f", input);
    site.fs.sync();

    Site merger = site.join();
    List<CompletableFuture<Void>> writes = new ArrayList<>();
    merger.machine.store.setRule(
        request -> {
          if (!request.is("GET", "d/") || !writes.isEmpty()) {
            return SimulatedStore.Fate.NORMAL;
          }
          writes.add(site.machine.process.spawn(() -> MergeTest.edit(site.fs, "/data/f", "live")));
          return SimulatedStore.Fate.slow(Duration.ofSeconds(3));
        });
    List<Jobs.Conflict> conflicts = new ArrayList<>();
    assertThat(awaitMerge(merger, conflicts)).isCompleted();

    assertThat(writes).singleElement().matches(CompletableFuture::isDone);
    assertThat(conflicts).map(conflict -> conflict.path().toString()).containsExactly("/data/f");
    assertThat(Site.files(site.fs)).containsEntry("/data/f", "live");
  }

  private void startJob() {
    site.snapshots().create(DATA, "in");
    site.jobs().start("j", List.of("in"));
  }

  private CompletableFuture<Void> awaitMerge(Site on, List<Jobs.Conflict> conflicts) {
    CompletableFuture<Void> run =
        on.machine.process.spawn(
            () -> on.jobs().merge("j", DATA, Credentials.ROOT, conflicts::add));
    site.cluster.world.advance(Duration.ofSeconds(40));
    run.getNow(null);
    return run;
  }

  /** Few names, so that files and directories take each other's places. Many steps fail. */
  private static void churn(FileSystem fs, String top, Random random) {
    for (int step = 0; step < 60; step++) {
      String one = top + path(random);
      String other = top + path(random);
      String text = ("text " + random.nextInt(1000)).repeat(random.nextInt(4));
      int mode = 0400 | random.nextInt(0400);
      List<Runnable> steps =
          List.of(
              () -> Site.write(fs, one, text),
              () -> Site.write(fs, one + "/f", text),
              () -> MergeTest.edit(fs, one, text),
              () -> Site.rename(fs, one, other),
              () -> Site.link(fs, one, other),
              () -> Site.remove(fs, one),
              () -> fs.setAttributes(Site.stat(fs, one).id(), Attributes.NONE.withMode(mode)));
      Site.errno(steps.get(random.nextInt(steps.size())));
    }
  }

  private static String path(Random random) {
    return IntStream.rangeClosed(0, random.nextInt(3))
        .mapToObj(depth -> "/" + "abf".charAt(random.nextInt(3)))
        .collect(Collectors.joining());
  }

  private static Set<List<String>> linkedNames(FileSystem fs, String top) {
    Map<FileId, List<String>> byFile =
        Site.files(fs).keySet().stream()
            .filter(path -> path.startsWith(top + "/"))
            .map(path -> path.substring(top.length()))
            .collect(Collectors.groupingBy(path -> Site.stat(fs, top + path).id()));
    return Set.copyOf(byFile.values());
  }
}
