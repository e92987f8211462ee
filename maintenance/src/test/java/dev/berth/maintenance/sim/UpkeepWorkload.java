package dev.berth.maintenance.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.NewFile;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.maintenance.Collector;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.Snapshots;
import dev.berth.maintenance.sim.Weather.Climate;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;

/** Snapshots, jobs and collections with no grace, beside a {@link Workload}. */
final class UpkeepWorkload {
  private final Random random;
  private final Climate climate;
  private final Function<String, Consumer<Optional<FileSystem>>> beginLook;

  /** For each snapshot that must exist, how to check it. */
  private final Map<String, Consumer<FileSystem>> snapshots = new LinkedHashMap<>();

  private final Map<String, JobState> jobs = new LinkedHashMap<>();

  /** What each snapshot showed when it was first read. */
  private final Map<String, String> trees = new HashMap<>();

  private int names;

  /** What a job started from, and the files that have been made durable at its root since. */
  private record JobState(String tree, Set<String> files) {
    void check(FileSystem fs) {
      assertThat(Workload.entries(fs)).isEqualTo(tree);
      for (String file : files) {
        assertThat(Workload.text(fs, fs.resolve(VolumePath.of(file)))).isEqualTo(file);
      }
    }
  }

  UpkeepWorkload(
      Random random, Climate climate, Function<String, Consumer<Optional<FileSystem>>> beginLook) {
    this.random = random;
    this.climate = climate;
    this.beginLook = beginLook;
  }

  void step(Volume volume, String who) {
    switch (random.nextInt(12)) {
      case 0, 1, 2 -> snapshot(volume, who);
      case 3 -> any(snapshots).ifPresent(name -> delete(volume, name));
      case 4 -> any(trees).ifPresent(name -> start(volume, name));
      case 5, 6 -> any(jobs).ifPresent(name -> work(volume, name));
      case 7 -> any(jobs).ifPresent(name -> publish(volume, name));
      default ->
          attempt(
              () -> assertThat(Collector.of(volume).collect(Duration.ZERO).problems()).isEmpty());
    }
  }

  /** Collects once more, and then reads every snapshot and job. */
  void check(Volume volume) {
    assertThat(Collector.of(volume).collect(Duration.ZERO).problems()).isEmpty();
    snapshots.forEach((name, check) -> with(Snapshots.of(volume).open(name), check));
    jobs.forEach((name, job) -> with(Jobs.of(volume).open(name), job::check));
  }

  private void snapshot(Volume volume, String who) {
    String name = "s" + ++names;
    Consumer<Optional<FileSystem>> look = beginLook.apply(who + " snapshot " + name);
    boolean read =
        attempt(
            () -> {
              Snapshots.of(volume).create(VolumePath.ROOT, name);
              with(
                  Snapshots.of(volume).open(name),
                  fs -> {
                    String tree = Workload.entries(fs);
                    look.accept(Optional.of(fs));
                    trees.put(name, tree);
                    snapshots.put(
                        name, later -> assertThat(Workload.entries(later)).isEqualTo(tree));
                  });
            });
    if (!read) {
      look.accept(Optional.empty());
    }
  }

  private void delete(Volume volume, String name) {
    snapshots.remove(name);
    attempt(() -> Snapshots.of(volume).delete(name));
  }

  private void start(Volume volume, String snapshot) {
    String name = "j" + ++names;
    attempt(
        () -> {
          try {
            Jobs.of(volume).start(name, List.of(snapshot));
            jobs.put(name, new JobState(trees.get(snapshot), new LinkedHashSet<>()));
          } catch (BerthException e) {
            if (e.errno() != Errno.ENOENT || snapshots.containsKey(snapshot)) {
              throw e;
            }
          }
        });
  }

  private void work(Volume volume, String job) {
    String file = "/w" + ++names;
    attempt(
        () ->
            with(
                Jobs.of(volume).open(job),
                fs -> {
                  try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
                    writer.write(file.getBytes(UTF_8));
                    NewFile content = new NewFile.Regular(writer.content());
                    fs.create(
                        fs.root(),
                        VolumePath.of(file).name(),
                        content,
                        Attributes.NONE,
                        Expect.ABSENT);
                  }
                  fs.sync();
                  jobs.get(job).files().add(file);
                }));
  }

  private void publish(Volume volume, String job) {
    String name = "s" + ++names;
    JobState before = new JobState(jobs.get(job).tree(), new TreeSet<>(jobs.get(job).files()));
    if (attempt(() -> Jobs.of(volume).publish(job, name))) {
      snapshots.put(name, before::check);
    }
  }

  private static void with(Volume tree, Consumer<FileSystem> action) {
    try (tree) {
      action.accept(tree.fileSystem(Credentials.ROOT));
    }
  }

  /** A node that is revoked in the middle of a cut may find that what it reads has been swept. */
  private boolean attempt(Runnable action) {
    try {
      action.run();
      return true;
    } catch (BerthException e) {
      Set<Errno> expected =
          climate == Climate.CALM
              ? Set.of(Errno.EBUSY)
              : Set.of(Errno.EBUSY, Errno.EIO, Errno.ESTALE, Errno.EBADMSG, Errno.ECANCELED);
      boolean staleRead = climate == Climate.WARPED && e.errno() == Errno.ENOENT;
      if (!expected.contains(e.errno()) && !staleRead) {
        throw e;
      }
      return false;
    }
  }

  private Optional<String> any(Map<String, ?> known) {
    List<String> sorted = known.keySet().stream().sorted().toList();
    return sorted.isEmpty()
        ? Optional.empty()
        : Optional.of(sorted.get(random.nextInt(sorted.size())));
  }
}
