package dev.berth.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.Dentry;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedDataTest extends Wreck {
  private static final int STORED_BLOCK_BYTES = 16 + 13;
  private static final String HOLE = "\0".repeat(16);

  private String packOf(String path, String text) {
    return storedBy("d/", () -> Site.write(site.fs, path, text)).get(0);
  }

  @Test
  void noneAndEachBlockIsReadOnce() {
    Stat file = Site.write(site.fs, "/a/f", TEXT);
    Site.create(site.fs, "/a/copy", site.fs.content(file));
    Site.link(site.fs, "/a/f", "/b/link");
    Site.rename(site.fs, "/a/copy", "/c/moved");
    site.snapshots().create(VolumePath.of("/a"), "part");
    site.snapshots().create(VolumePath.ROOT, "all");
    site.jobs().start("job", List.of("all"));
    Site.remove(Site.root(site.jobs().open("job")), "/b");
    site = site.reopen();
    AtomicInteger reads = new AtomicInteger();
    site.machine.store.setRule(
        request -> {
          reads.addAndGet(request.is("GET", "d/") ? 1 : 0);
          return SimulatedStore.Fate.NORMAL;
        });
    Checker.Report clean =
        Checker.of(site.volume).check(Checker.Depth.DATA, Checker.Repair.NONE, it -> {});
    assertThat(clean.remaining()).isZero();
    assertThat(clean.trees()).isEqualTo(4);
    assertThat(clean.readBytes()).isEqualTo(3 * STORED_BLOCK_BYTES);
    assertThat(reads).hasValue(1);
  }

  @Test
  void aLostPack() {
    String pack = packOf("/d/lost", TEXT);
    packOf("/d/sound", TEXT);
    Site.link(site.fs, "/d/lost", "/link");
    site.snapshots().create(VolumePath.of("/d"), "s");
    site.jobs().start("j", List.of("s"));
    lose(pack);
    assertThat(check())
        .allMatch(finding -> finding.problem().contains(pack + " is missing"))
        .extracting(finding -> finding.tree() + " " + finding.path())
        .containsExactly("live /link", "live /d/lost", "snapshot s /lost", "job j /lost");
  }

  @Test
  void aShortPack() {
    String pack = packOf("/f", TEXT);
    replace(pack, Arrays.copyOf(bytes(pack), 3 * STORED_BLOCK_BYTES - 1));
    assertThat(check())
        .singleElement()
        .extracting(Finding::problem)
        .asString()
        .contains("16 of 48 bytes", "the first at 32", "too short");
  }

  @Test
  void aFlippedBit() {
    String pack = packOf("/d/f", TEXT);
    flip(pack, STORED_BLOCK_BYTES + 12);
    byte[] damaged = bytes(pack);
    assertThat(check()).isEmpty();
    assertThat(paths(check(Checker.Depth.DATA, Checker.Repair.NONE))).containsExactly("/d/f");
    for (int run = 0; run < 2; run++) {
      assertThat(repair()).extracting(Finding::remedy).containsExactly(Finding.Remedy.SALVAGED);
      assertThat(report.remaining()).isOne();
    }
    assertThat(bytes(pack)).isEqualTo(damaged);
    Site.remove(site.fs, "/d/f");
    assertThat(Site.files(site.fs))
        .isEqualTo(Map.of("/lost+found/live/d/f", TEXT.substring(32) + HOLE + TEXT.substring(32)));
    check();
    assertClean();
  }

  @Test
  void aDamagedPageOfExtents() {
    String pages = storedBy("d/", () -> Site.write(site.fs, "/f", TEXT.repeat(4))).get(1);
    flip(pages, 12);
    assertThat(Site.errno(site::collect)).isEqualTo(Errno.EBADMSG);
    assertThat(paths(repair())).containsExactly("/f");
    Site.remove(site.fs, "/f");
    assertThat(Site.files(site.fs))
        .containsEntry("/lost+found/live/f", HOLE.repeat(4) + TEXT.repeat(4).substring(64));
    check();
    assertClean();
  }

  @Test
  void aFlippedBitInABlockThatHasMoved() {
    IntStream.range(0, 10).forEach(i -> Site.write(site.fs, "/f" + i, TEXT));
    site.fs.sync();
    IntStream.range(1, 10).forEach(i -> Site.remove(site.fs, "/f" + i));
    String pack = storedBy("d/", () -> site.collect()).get(0);
    assertThat(check(Checker.Depth.DATA, Checker.Repair.NONE)).isEmpty();
    flip(pack, 12);
    assertThat(check(Checker.Depth.DATA, Checker.Repair.NONE))
        .singleElement()
        .matches(finding -> finding.problem().contains(pack));
  }

  @Test
  void anOldRowThatComesBackAfterItsDataWasCollected() {
    packOf("/d/f", TEXT);
    DirectoryId directory = id("/d").home();
    Dentry old = stored(directory).entries().iterator().next();
    Site.remove(site.fs, "/d/f");
    site.collect();
    corrupt(directory, StoredDirectory.entryRow(old));
    assertThat(repair()).anyMatch(finding -> finding.problem().contains("for garbage"));
    Site.remove(site.fs, "/d/f");
    check();
    assertClean();
  }

  @Test
  void aDamagedLedger() {
    packOf("/f", TEXT);
    site.collect();
    flip(keys("g/").get(0), 12);
    assertThat(paths(check())).containsExactly("(ledger)");
  }

  @Test
  void aLostOlderVersionAndALostHiddenFile() {
    FileId bucket = site.fs.mkdirs(VolumePath.of("/b"), Attributes.NONE).id();
    String pack = storedBy("d/", () -> put(bucket)).get(0);
    FileId hidden = site.fs.hiddenDirectory(Name.of("uploads"));
    NewFile shared = new NewFile.Regular(site.fs.content(Site.stat(site.fs, "/b/k")));
    site.fs.create(hidden, Name.of("part"), shared, Attributes.NONE, Expect.ANY);
    put(bucket);
    lose(pack);
    assertThat(paths(repair())).containsExactly("/b/k (version 1)", "(hidden)/uploads/part");
  }

  @Test
  void aStoppedVolumeIsCheckedWithoutWriting() {
    String pack = packOf("/d/f", TEXT);
    site.snapshots().create(VolumePath.ROOT, "s");
    site.volume.close();
    flip(pack, 12);
    List<ObjectStore.Listed> before = site.objects("");
    Checker checker = Checker.of(site.join(Cluster.OPTIONS.withReadOnly(true)).volume);
    assertThat(checker.check(Checker.Depth.DATA, Checker.Repair.NONE, it -> {}).remaining())
        .isEqualTo(2);
    assertThat(
            Site.errno(() -> checker.check(Checker.Depth.DATA, Checker.Repair.SALVAGE, it -> {})))
        .isEqualTo(Errno.EROFS);
    assertThat(site.objects("")).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET d/", "LIST d/", "GET e/", "GET j/"})
  void aFailingStoreIsNoDamage(String failing) {
    packOf("/d/f", TEXT);
    site.machine.store.setRule(
        request ->
            (request.verb() + " " + request.key()).startsWith(failing)
                ? SimulatedStore.Fate.FAILS
                : SimulatedStore.Fate.NORMAL);
    List<Finding> findings = new ArrayList<>();
    Checker checker = Checker.of(site.volume);
    assertThat(
            Site.errno(
                () -> checker.check(Checker.Depth.DATA, Checker.Repair.ACCEPT_LOSS, findings::add)))
        .isEqualTo(Errno.EIO);
    assertThat(findings).isEmpty();
  }

  @Test
  void aLostAndFoundThatOthersCanReadIsRefused() {
    lose(packOf("/f", TEXT));
    site.fs.mkdirs(VolumePath.of("/lost+found"), Attributes.NONE);
    assertThatThrownBy(this::repair).hasMessageContaining("move it away");
  }

  private void put(FileId bucket) {
    try (ContentWriter writer = site.fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(TEXT.getBytes(UTF_8));
      site.fs
          .keys(bucket, KeySpace.Versioning.ENABLED)
          .put(Bytes.utf8("k"), writer.content(), Attributes.NONE, Retention.NONE, Expect.ANY);
    }
  }
}
