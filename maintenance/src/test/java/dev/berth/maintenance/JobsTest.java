package dev.berth.maintenance;

import static dev.berth.maintenance.Site.remove;
import static dev.berth.maintenance.Site.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Chains of jobs: several inputs, and compaction. */
class JobsTest {
  private static final String LONG = "long enough to need blocks of a pack, ".repeat(4);

  private Site site = new Site();

  /** Runs a job, and publishes it under its name. */
  private void stage(String name, List<String> from, Consumer<FileSystem> work) {
    site.jobs().start(name, from);
    try (Volume job = site.jobs().open(name)) {
      work.accept(Site.root(job));
    }
    site.jobs().publish(name, name);
    site.jobs().discard(name);
  }

  private Map<String, String> filesOf(String snapshot) {
    try (Volume tree = site.snapshots().open(snapshot)) {
      return Site.files(Site.root(tree));
    }
  }

  private Map<String, String> union(String... inputs) {
    String name = String.join("+", inputs);
    stage(name, List.of(inputs), fs -> {});
    return filesOf(name);
  }

  /** Figure 5 of the DeltaFS paper: D sees B's /p/y, since B comes before C. */
  @Test
  void theFourJobsOfDeltaFs() {
    stage("A", List.of(), fs -> write(fs, "/p/x", "x of A"));
    stage("B", List.of("A"), fs -> write(fs, "/p/y", "y of B"));
    stage(
        "C",
        List.of("A"),
        fs -> {
          write(fs, "/p/y", "y of C");
          write(fs, "/p/z", "z of C");
        });
    stage("D", List.of("B", "C"), fs -> write(fs, "/q/w", "w of D"));

    assertThat(filesOf("D"))
        .isEqualTo(Map.of("/p/x", "x of A", "/p/y", "y of B", "/p/z", "z of C", "/q/w", "w of D"));
    assertThat(site.snapshots().get("D").parents()).containsExactly("B", "C");
    assertThat(union("C", "B")).containsEntry("/p/y", "y of C");
    assertThat(filesOf("A")).containsOnlyKeys("/p/x");
    assertThat(Site.files(site.fs)).isEmpty();
  }

  @Test
  void aDeletionHidesANameAndAllBelowItInLaterInputsOnly() {
    stage(
        "base",
        List.of(),
        fs -> List.of("/f", "/d/1", "/e/1").forEach(path -> write(fs, path, "")));
    stage(
        "less",
        List.of("base"),
        fs -> {
          List.of("/f", "/d", "/e").forEach(path -> remove(fs, path));
          write(fs, "/e/anew", "");
        });
    stage("more", List.of("base"), fs -> write(fs, "/d/2", ""));
    stage("other", List.of(), fs -> write(fs, "/g", ""));

    assertThat(union("less", "more")).containsOnlyKeys("/e/anew");
    assertThat(union("more", "less")).containsOnlyKeys("/f", "/d/1", "/d/2", "/e/1", "/e/anew");
    assertThat(union("other", "less", "more")).containsOnlyKeys("/g", "/e/anew");

    union("other", "less");
    site.snapshots().compact("other+less", 0, 1, Runnable::run);
    assertThat(union("other+less", "base")).containsOnlyKeys("/g", "/e/anew");
  }

  @Test
  void aFileAndADirectoryOfOneNameAreNotJoined() {
    stage(
        "one",
        List.of(),
        fs -> List.of("/a", "/a-", "/b/in").forEach(path -> write(fs, path, "1")));
    stage(
        "two",
        List.of(),
        fs -> List.of("/a/in", "/b", "/b-").forEach(path -> write(fs, path, "2")));

    assertThat(union("one", "two"))
        .isEqualTo(Map.of("/a", "1", "/a-", "1", "/b/in", "1", "/b-", "2"));
  }

  @Test
  void aUnionSharesDataKeepsLinksAndAttributesAndOutlivesItsInputs() {
    Attributes odd =
        Attributes.NONE
            .withMode(02750)
            .withUid(7)
            .withModified(Instant.ofEpochSecond(5))
            .withXattrs(Map.of(Bytes.utf8("user.k"), Bytes.utf8("v")));
    stage("one", List.of(), fs -> write(fs, "/d/first", LONG));
    stage(
        "two",
        List.of(),
        fs -> {
          fs.setAttributes(write(fs, "/d/sub/f", LONG).id(), odd);
          Site.link(fs, "/d/sub/f", "/link");
          fs.setAttributes(Site.stat(fs, "/d/sub").id(), odd);
        });
    Instant firstTime = Site.stat(Site.root(site.snapshots().open("one")), "/d").modified();
    long dataBefore = site.storedBytes("d/");
    site.jobs().start("j", List.of("one", "two"));
    assertThat(site.storedBytes("d/")).isEqualTo(dataBefore);

    site = site.reopen();
    List.of("one", "two").forEach(site.snapshots()::delete);
    site.collect();
    site = site.reopen();
    FileSystem fs = Site.root(site.jobs().open("j"));
    assertThat(Site.files(fs)).isEqualTo(Map.of("/d/first", LONG, "/d/sub/f", LONG, "/link", LONG));
    assertThat(Site.stat(fs, "/link").id()).isEqualTo(Site.stat(fs, "/d/sub/f").id());
    assertThat(Site.stat(fs, "/d").modified()).isEqualTo(firstTime);
    for (Stat copy : List.of(Site.stat(fs, "/link"), Site.stat(fs, "/d/sub"))) {
      assertThat(List.of(copy.mode(), copy.uid(), copy.modified(), copy.xattrs()))
          .containsExactly(02750, 7, Instant.ofEpochSecond(5), odd.xattrs().orElseThrow());
    }
  }

  @Test
  void badInputsStartNothing() {
    stage("one", List.of(), fs -> {});
    assertThat(Site.errno(() -> site.jobs().start("j", List.of("one", "none"))))
        .isEqualTo(Errno.ENOENT);
    assertThat(Site.errno(() -> site.jobs().start("j", Collections.nCopies(65, "one"))))
        .isEqualTo(Errno.E2BIG);
    assertThat(site.jobs().list("")).isEmpty();
  }

  /** Makes s3, whose directories have four layers, and which has lost one of them. */
  private Map<String, String> chain() {
    IntStream.range(0, 12).forEach(i -> write(site.fs, "/in/d" + i + "/0", LONG + i));
    Site.link(site.fs, "/in/d0/0", "/in/d1/link");
    site.snapshots().create(VolumePath.of("/in"), "s0");
    for (int link = 1; link <= 3; link++) {
      int step = link;
      stage(
          "s" + step,
          List.of("s" + (step - 1)),
          fs -> {
            IntStream.range(0, 12).forEach(i -> write(fs, "/d" + i + "/" + step, "step " + step));
            remove(fs, step < 3 ? "/d" + (step + 3) + "/0" : "/d11");
          });
    }
    return filesOf("s3");
  }

  @Test
  void shardsInAnyOrderLeaveOneLayerAndTheSameFiles() {
    Map<String, String> files = chain();
    List.of("s0", "s1", "s2").forEach(site.snapshots()::delete);
    remove(site.fs, "/in");
    site.collect();
    site = site.reopen();
    long dataBefore = site.storedBytes("d/");

    List<Integer> layers = new ArrayList<>();
    for (int shard : List.of(2, 0, 1)) {
      layers.add(site.snapshots().layers("s3"));
      assertThat(site.snapshots().compact("s3", shard, 3, Runnable::run)).isPositive();
    }
    assertThat(layers).allMatch(count -> count >= 3);
    assertThat(site.snapshots().layers("s3")).isEqualTo(1);
    assertThat(site.snapshots().compact("s3", 0, 1, Runnable::run)).isZero();
    assertThat(site.storedBytes("d/")).isEqualTo(dataBefore);

    site.collect();
    site = site.reopen();
    assertThat(filesOf("s3")).isEqualTo(files).hasSize(43);
  }

  @Test
  void aShardKeepsWhatAnotherHasRegisteredWhileItWorked() {
    Map<String, String> files = chain();
    Site other = site.join();
    AtomicBoolean first = new AtomicBoolean(true);
    Executor overtaken =
        task -> {
          task.run();
          if (first.getAndSet(false)) {
            other.snapshots().compact("s3", 1, 2, Runnable::run);
            other.collect();
          }
        };
    site.snapshots().compact("s3", 0, 2, overtaken);

    site.collect();
    site = site.reopen();
    assertThat(site.snapshots().layers("s3")).isEqualTo(1);
    assertThat(filesOf("s3")).isEqualTo(files);
  }

  @Test
  void aCompactionDoesNotTouchANewSnapshotOfTheSameName() {
    chain();
    Executor replacing =
        task -> {
          task.run();
          site.snapshots().delete("s3");
          site.snapshots().create(VolumePath.of("/in/d2"), "s3");
        };
    assertThat(Site.errno(() -> site.snapshots().compact("s3", 0, 1, replacing)))
        .isEqualTo(Errno.ENOENT);
    assertThat(filesOf("s3")).containsOnlyKeys("/0");
  }
}
