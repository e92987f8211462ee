package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.BuiltIn;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedDirectoryTest extends Wreck {
  private void fill(String directory, int files) {
    IntStream.range(0, files).forEach(i -> Site.write(site.fs, directory + "/f" + i, i + TEXT));
  }

  /** Returns the one table that then holds a directory's rows. */
  private String tableOf(DirectoryId directory) {
    return storedBy("e/", () -> compact(directory)).get(0);
  }

  @Test
  void aFlippedBitInATable() {
    fill("/d", 30);
    Site.write(site.fs, "/d/sub/deep/f", TEXT);
    String table = tableOf(id("/d").home());
    byte[] sound = bytes(table);
    flip(table, sound.length / 2);
    assertThat(Site.errno(site::collect)).isEqualTo(Errno.EBADMSG);

    assertThat(repair())
        .singleElement()
        .matches(it -> it.problem().contains(table) && it.remedy() == Finding.Remedy.SALVAGED);
    Map<String, String> copies = filesBelow("/lost+found/live/d");
    assertThat(copies).hasSizeBetween(20, 30).containsEntry("/sub/deep/f", TEXT);
    repair();
    assertThat(filesBelow("/lost+found/live/d")).isEqualTo(copies);
    assertThat(Site.errno(site::collect)).as("nothing is given up").isEqualTo(Errno.EBADMSG);

    acceptLoss();
    assertThat(filesBelow("/d")).isEqualTo(copies);
    assertThat(Site.stat(site.fs, "/d").size()).isEqualTo(copies.size());
    Site.remove(site.fs, "/d");
  }

  @Test
  void aLostTableAboveFilesOfEveryKind() {
    Site.write(site.fs, "/d/sub/f", TEXT);
    Site.link(site.fs, "/d/sub/f", "/d/sub/hard");
    FileId sub = id("/d/sub").toFileId();
    Attributes owned = Attributes.NONE.withUid(7);
    site.fs.create(sub, Name.of("soft"), new NewFile.Symlink(Bytes.utf8("f")), owned, Expect.ANY);
    site.fs.create(sub, Name.of("fifo"), new NewFile.Special(FileType.FIFO, 0), owned, Expect.ANY);
    String copy = "/lost+found/live/d/#" + sub.number();
    lose(tableOf(id("/d").home()));
    assertThat(paths(repair())).containsExactly("/d");
    assertThat(filesBelow(copy)).isEqualTo(Map.of("/f", TEXT, "/hard", TEXT));
    assertThat(Site.stat(site.fs, copy + "/soft").target()).isEqualTo(Bytes.utf8("f"));
    assertThat(Site.stat(site.fs, copy + "/fifo").uid()).isEqualTo(7);
  }

  @Test
  void aTableThatComesBackAfterASalvage() {
    fill("/d", 30);
    String table = tableOf(id("/d").home());
    byte[] sound = bytes(table);
    lose(table);
    assertThat(paths(repair())).containsExactly("/d");
    replace(table, sound);
    assertThat(check()).isEmpty();
    assertThat(filesBelow("/d")).hasSize(30);
  }

  @Test
  void aLostTableWithTheNamesOfSubdirectories() {
    Site.write(site.fs, "/d/unchanged/deep/f", TEXT);
    Site.write(site.fs, "/d/changed/f", TEXT);
    Site.write(site.fs, "/d/removed/f", TEXT);
    site.fs.sync();
    Site.write(site.fs, "/d/changed/g", TEXT);
    Site.remove(site.fs, "/d/removed");
    String unchanged = "/#" + id("/d/unchanged").number();
    String changed = "/#" + id("/d/changed").number();
    lose(tableOf(id("/d").home()));
    acceptLoss();
    assertThat(filesBelow("/d"))
        .containsOnlyKeys(unchanged + "/deep/f", changed + "/f", changed + "/g");
    assertThat(Site.stat(site.fs, "/d").mode()).isEqualTo(0700);
  }

  @Test
  void aLostBirthTable() {
    Site.write(site.fs, "/other/f", TEXT);
    String table = storedBy("e/", () -> Site.write(site.fs, "/d/sub/f", TEXT)).get(0);
    Site.write(site.fs, "/d/sub/later", TEXT);
    Site.write(site.fs, "/d/sub/new/f", TEXT);
    site.fs.sync();
    lose(table);
    assertThat(paths(check())).contains("/d");
    acceptLoss();
    assertThat(Site.files(site.fs).keySet())
        .contains("/other/f")
        .anyMatch(path -> path.startsWith("/lost+found/#") && path.endsWith("/later"))
        .anyMatch(path -> path.endsWith("/new/f"));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aFlippedBitInASegmentOfTheRoot(int age) {
    for (int i = 2; i >= 0; i--) {
      Site.write(site.fs, "/d" + i + "/f", TEXT);
      site.fs.sync();
    }
    String lost = "/#" + id("/d" + age).number() + "/f";
    site = site.reopen();
    String segment = journal(BuiltIn.ROOT.home()).get(age);
    flip(segment, 20);
    assertThat(repair())
        .singleElement()
        .matches(it -> it.problem().contains(segment) && it.remedy() == Finding.Remedy.NONE);
    acceptLoss();
    assertThat(Site.files(site.fs)).hasSize(3).containsKey(lost);
    assertThat(keys(segment)).hasSize(1);
    Site.write(site.fs, "/next", TEXT);
    assertThat(check()).isEmpty();
  }

  @Test
  void aLostSegmentThatHadMovedAndRemovedEntries() {
    Stream.of("/d/file", "/d/dir/f", "/d/gone/f", "/e/f")
        .forEach(path -> Site.write(site.fs, path, TEXT));
    DirectoryId directory = id("/d").home();
    site.fs.sync();
    Site.rename(site.fs, "/d/file", "/e/file");
    Site.rename(site.fs, "/d/dir", "/e/dir");
    Site.remove(site.fs, "/d/gone");
    site.fs.sync();
    Site.write(site.fs, "/d/last", TEXT);
    site = site.reopen();
    lose(journal(directory).get(1));
    acceptLoss();
    assertThat(Site.files(site.fs))
        .containsOnlyKeys("/d/file", "/d/last", "/e/f", "/e/file", "/e/dir/f");
    assertThat(id("/d/file")).isNotEqualTo(id("/e/file"));
  }

  @Test
  void aLostNewestSegmentThatHadNamedADirectory() {
    Site.write(site.fs, "/p/f", TEXT);
    site.fs.sync();
    Site.write(site.fs, "/p/d/f", TEXT);
    site.fs.sync();
    Site.write(site.fs, "/p/d/g", TEXT);
    String path = "/p/#" + id("/p/d").number();
    DirectoryId parent = id("/p").home();
    site = site.reopen();
    journal(parent).forEach(this::lose);
    assertThat(paths(check())).containsExactly(path);
    repair();
    assertClean();
    assertThat(Site.files(site.fs)).containsOnlyKeys("/p/f", path + "/f", path + "/g");
  }

  @Test
  void aDamagedJournalOfARemovedDirectory() {
    Site.write(site.fs, "/d/f", TEXT);
    site.fs.sync();
    DirectoryId directory = id("/d").home();
    Site.remove(site.fs, "/d");
    site.collect();
    site = site.reopen();
    flip(journal(directory).get(0), 20);
    assertThat(paths(check())).containsExactly("(no name)/" + directory);
    acceptLoss();
    assertThat(Site.files(site.fs)).isEmpty();
  }

  @Test
  void aDamagedRegistry() {
    Site.write(site.fs, "/d/f", TEXT);
    Site.write(site.fs, "/d/g", TEXT);
    Site.link(site.fs, "/d/f", "/link");
    Site.rename(site.fs, "/d/g", "/g");
    FileId moved = id("/g").toFileId();
    DirectoryId registry = BuiltIn.registry(moved.number());
    lose(tableOf(registry));
    assertThat(paths(repair()))
        .containsExactly("/link", "/d/f", "(registries)/" + registry.index());
    acceptLoss();
    assertThat(site.fs.stat(moved).size()).isEqualTo(TEXT.length());
    assertThat(Site.files(site.fs)).containsOnlyKeys("/g");
  }

  @Test
  void aLostTableOfASnapshot() {
    Site.write(site.fs, "/d/f", TEXT);
    site.fs.sync();
    Site.write(site.fs, "/d/g", TEXT);
    storedBy("e/", () -> site.snapshots().create(VolumePath.of("/d"), "s")).stream()
        .limit(1)
        .forEach(this::lose);
    assertThat(check(Checker.Depth.DATA, Checker.Repair.ACCEPT_LOSS))
        .extracting(Finding::tree)
        .containsOnly("snapshot s");
    assertThat(report.remaining()).isPositive();
    site.snapshots().delete("s");
    check();
    assertClean();
  }

  @Test
  void aDamagedSegmentOfAJob() {
    site.jobs().start("j", List.of());
    FileSystem job = Site.root(site.jobs().open("j"));
    for (String path : List.of("/lost", "/kept")) {
      Site.write(job, path, TEXT);
      job.sync();
    }
    site = site.reopen();
    flip(keys("j/0").get(1), 20);
    assertThat(repair()).extracting(Finding::tree).containsExactly("job j");
    assertThat(Site.files(site.fs)).containsOnlyKeys("/lost+found/job j/kept");
    acceptLoss();
    assertThat(Site.files(Site.root(site.jobs().open("j")))).containsOnlyKeys("/kept");
  }

  @Test
  void aLostTableThatALeaderStillHas() {
    fill("/d", 3);
    String table = tableOf(id("/d").home());
    Site leader = site.join();
    Map<String, String> files = Site.files(leader.fs);
    lose(table);
    assertThat(repair()).extracting(Finding::remedy).containsExactly(Finding.Remedy.MENDED);
    leader.volume.close();
    assertClean();
    assertThat(Site.files(site.fs)).isEqualTo(files);
  }

  @Test
  void aRepairKilledAfterAnyNumberOfWritesCanBeRunAgain() {
    for (int writes = 1, left = 0; left <= 0; writes++) {
      site.cluster.close();
      site = new Site();
      Site.write(site.fs, "/d/sub/f", TEXT);
      lose(tableOf(id("/d").home()));
      Site doomed = site.join();
      AtomicInteger count = new AtomicInteger(writes);
      doomed.machine.store.setRule(
          request -> {
            if (request.verb().equals("PUT") && count.decrementAndGet() == 0) {
              doomed.machine.process.kill();
            }
            return SimulatedStore.Fate.NORMAL;
          });
      var unused =
          doomed.machine.process.spawn(
              () ->
                  Checker.of(doomed.volume)
                      .check(Checker.Depth.STRUCTURE, Checker.Repair.ACCEPT_LOSS, it -> {}));
      site.cluster.world.advance(Duration.ofSeconds(40));
      left = count.get();
      acceptLoss();
      assertThat(filesBelow("/d").values()).as("after %d writes", writes).containsExactly(TEXT);
    }
    site.cluster.close();
  }

  private Map<String, String> filesBelow(String path) {
    Map<String, String> files = new TreeMap<>();
    Site.addFiles(site.fs, Site.stat(site.fs, path).id(), "", files);
    return files;
  }
}
