package dev.berth.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.sim.SimulatedStore;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SnapshotsTest {
  private static final VolumePath DATA = VolumePath.of("/data");

  private Site site = new Site();

  private Map<String, String> filesOf(String snapshot) {
    return Site.files(Site.root(site.snapshots().open(snapshot)));
  }

  @Test
  void aTreeTooLargeToWalkHasItsDeepestChanges() {
    IntStream.range(0, 1500)
        .forEach(i -> Site.write(site.fs, "/t/" + i % 30 + "/" + i + "/x/f", "born"));
    site = site.reopen();
    Site.write(site.fs, "/t/29/1499/x/f", "changed");
    Site.write(site.fs, "/t/28/1498/x/new/f", "added");
    Site.remove(site.fs, "/t/27/1497/x");
    Map<String, String> then = Site.files(site.fs);
    site = site.reopen();
    site.snapshots().create(VolumePath.ROOT, "s");
    Site.write(site.fs, "/t/26/1496/x/f", "later");
    site.collect();
    assertThat(Site.files(Site.root(site.snapshots().open("s")))).isEqualTo(then);
  }

  @Test
  void aSnapshotStaysAsItWasWhateverBecomesOfTheTree() {
    Site.write(site.fs, "/data/a/one", "the first file");
    Site.write(site.fs, "/data/two", "the second file");
    Site.write(site.fs, "/other/three", "not in it");
    site.fs.sync();
    long dataBefore = site.storedBytes("d/");
    site.snapshots().create(DATA, "run/1");
    assertThat(site.storedBytes("d/")).isEqualTo(dataBefore);
    Site.write(site.fs, "/data/two", "changed");
    Site.remove(site.fs, "/data");
    site.collect();
    site = site.reopen();
    assertThat(filesOf("run/1"))
        .isEqualTo(Map.of("/a/one", "the first file", "/two", "the second file"));
  }

  @Test
  void itHasWhatOtherNodesHaveNotCommittedOrEvenSent() {
    FileId id = Site.write(site.fs, "/data/log", "").id();
    site.fs.sync();
    Site other = site.join();
    Site.write(other.fs, "/data/new/file", "uncommitted");
    other.fs.open(id, OpenFile.Access.WRITE).append("buffered".getBytes(UTF_8), 0, 8);
    site.snapshots().create(DATA, "s");
    assertThat(filesOf("s")).isEqualTo(Map.of("/log", "buffered", "/new/file", "uncommitted"));
  }

  @Test
  void filesThatCameFromOutsideAreFoundByTheirIdsAndCountOnlyTheirNamesInside() {
    FileId moved = Site.write(site.fs, "/out/moved", "as it was born").id();
    Site.write(site.fs, "/out/linked", "shared");
    site.fs.sync();
    Site.rename(site.fs, "/out/moved", "/data/moved");
    site.fs.edit(moved, new FileEdit.Resize(2), Expect.ANY);
    Site.link(site.fs, "/out/linked", "/data/x");
    Site.link(site.fs, "/out/linked", "/data/y");
    site.snapshots().create(DATA, "s");
    site = site.reopen();
    FileSystem fs = Site.root(site.snapshots().open("s"));
    assertThat(fs.stat(moved).size()).isEqualTo(2);
    assertThat(Site.stat(fs, "/x").links()).isEqualTo(2);
    assertThat(fs.parent(fs.root())).isEqualTo(fs.root());
  }

  @Test
  void everyChangeIsRefused() {
    Stat file = Site.write(site.fs, "/data/f", "text");
    site.snapshots().create(DATA, "s");
    FileSystem fs = Site.root(site.snapshots().open("s"));
    assertThat(
            Stream.<Runnable>of(
                () -> Site.write(fs, "/g", ""),
                () -> Site.remove(fs, "/f"),
                () -> fs.setAttributes(file.id(), Attributes.NONE.withMode(0)),
                () -> fs.open(file.id(), OpenFile.Access.WRITE)))
        .map(Site::errno)
        .containsOnly(Errno.EROFS);
  }

  @Test
  void namesAreCheckedAndListedByPrefix() {
    Site.write(site.fs, "/data/f", "");
    Stream.of("b/2", "a", "b/1", "bé").forEach(name -> site.snapshots().create(DATA, name));
    assertThat(site.snapshots().list("b/")).map(Snapshot::name).containsExactly("b/1", "b/2");
    assertThat(Stream.of("", "-x", "a,b", "a\nb", "x".repeat(201)))
        .map(name -> Site.errno(() -> site.snapshots().create(DATA, name)))
        .containsOnly(Errno.EINVAL);
    assertThat(Site.errno(() -> site.snapshots().create(DATA, "a"))).isEqualTo(Errno.EEXIST);
    assertThat(Site.errno(() -> site.snapshots().create(VolumePath.of("/data/f"), "c")))
        .isEqualTo(Errno.ENOTDIR);
    site.snapshots().delete("a");
    assertThat(Site.errno(() -> site.snapshots().open("a"))).isEqualTo(Errno.ENOENT);
  }

  @Test
  void aReadOnlyNodeOnlyGetsAndListsAndMeetsNoManager() {
    Site.write(site.fs, "/data/f", "then");
    site.snapshots().create(DATA, "s");
    Site.write(site.fs, "/data/f", "now");
    site.fs.sync();
    long received = site.machine.received;
    Site reader = site.join(Cluster.OPTIONS.withReadOnly(true));
    List<SimulatedStore.Request> requests = reader.machine.store.record();
    assertThat(Site.files(reader.fs)).isEqualTo(Map.of("/data/f", "now"));
    assertThat(Site.files(Site.root(reader.snapshots().open("s")))).isEqualTo(Map.of("/f", "then"));
    assertThat(Site.errno(reader::collect)).isEqualTo(Errno.EROFS);
    reader.volume.close();
    assertThat(requests).map(SimulatedStore.Request::verb).containsOnly("GET", "LIST");
    assertThat(site.machine.received).isEqualTo(received);
  }

  @Test
  void aJobChangesNeitherTheLiveTreeNorItsInputFromAnyNode() {
    Site.write(site.fs, "/data/in/a", "input");
    site.snapshots().create(DATA, "s");
    site.jobs().start("j", List.of("s"));
    Site other = site.join();
    FileSystem here = Site.root(site.jobs().open("j"));
    FileSystem there = Site.root(other.jobs().open("j"));
    Site.write(here, "/in/b", "from one");
    Site.rename(there, "/in", "/out/in");
    Site.write(there, "/out/in/a", "from another");
    assertThat(Site.files(here))
        .isEqualTo(Map.of("/out/in/a", "from another", "/out/in/b", "from one"));
    assertThat(Site.files(site.fs)).isEqualTo(Map.of("/data/in/a", "input"));
    assertThat(filesOf("s")).isEqualTo(Map.of("/in/a", "input"));
    assertThat(Site.errno(() -> site.jobs().discard("j"))).isEqualTo(Errno.EBUSY);
  }

  @Test
  void aPublishedJobCostsWhatItChangedAndOutlivesItsParents() {
    IntStream.range(0, 600)
        .forEach(i -> Site.write(site.fs, "/data/d" + i % 30 + "/f" + i, "file " + i));
    site.snapshots().create(DATA, "parent");
    List<SimulatedStore.Request> requests = site.machine.store.record();
    site.jobs().start("j", List.of("parent"));
    assertThat(requests).noneMatch(request -> request.is("GET", "e/"));
    try (Volume job = site.jobs().open("j")) {
      Site.write(Site.root(job), "/d1/new", "added");
      Site.remove(Site.root(job), "/d2/f2");
    }
    long before = site.storedBytes("e/");
    Snapshot child = site.jobs().publish("j", "child");
    assertThat(site.storedBytes("e/") - before).isLessThan(before / 20);
    assertThat(child.parents()).containsExactly("parent");
    site.jobs().discard("j");
    site.snapshots().delete("parent");
    Site.remove(site.fs, "/data");
    site.collect();
    site = site.reopen();
    assertThat(filesOf("child"))
        .hasSize(600)
        .containsEntry("/d1/new", "added")
        .doesNotContainKey("/d2/f2");
    assertThat(site.objects("j/0")).isEmpty();
  }

  @Test
  void theFirstSnapshotAfterACrashIsTakenAgainOnceItHasFencedTheDeadNode() {
    Site dying = site.join();
    for (String path : List.of("/data/d/first", "/data/d/second")) {
      Site.write(dying.fs, path, "");
      dying.fs.sync();
    }
    Site.write(site.fs, "/other", "");
    dying.machine.process.pause();
    site.cluster.world.advance(Cluster.PERIOD.multipliedBy(2));
    site.snapshots().create(DATA, "s");
    assertThat(site.objects("c/")).as("a cut that fenced, and one that is exact").hasSize(4);
    site.snapshots().create(DATA, "t");
    assertThat(site.objects("c/")).hasSize(6);
  }
}
