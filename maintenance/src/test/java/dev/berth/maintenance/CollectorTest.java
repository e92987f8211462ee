package dev.berth.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.store.ObjectStore;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CollectorTest {
  private static final String TEXT = "forty bytes that take up several blocks.";

  private Site site = new Site();

  private void fill(int files) {
    IntStream.range(0, files).forEach(i -> Site.write(site.fs, path(i), i + TEXT));
    site.fs.sync();
  }

  private static String path(int i) {
    return "/data/d" + i % 7 + "/f" + i;
  }

  private void keepOneIn(int every, int files) {
    IntStream.range(0, files)
        .filter(i -> i % every != 0)
        .forEach(i -> Site.remove(site.fs, path(i)));
  }

  @Test
  void removingEverythingLeavesNoDataAndNoTraceOfTheDirectories() {
    fill(300);
    site = site.reopen();
    Stat file = Site.stat(site.fs, path(1));
    FileId directory = Site.stat(site.fs, "/data/d1").id();
    Site.remove(site.fs, "/data");
    site = site.reopen();
    site.collect();
    assertThat(site.objects("d/")).isEmpty();
    site.volume.close();
    site.cluster.world.advance(Duration.ofDays(2));
    site = site.join();
    site.collect();
    assertThat(site.objects("j/"))
        .allMatch(segment -> segment.key().startsWith("j/live/" + ObjectId.NONE));
    assertThat(site.storedBytes("e/")).isLessThan(500);
    site = site.reopen();
    assertThat(Site.errno(() -> site.fs.stat(file.id()))).isEqualTo(Errno.ESTALE);
    assertThat(Site.errno(() -> site.fs.mkdir(directory, Name.of("x"), Attributes.NONE)))
        .isEqualTo(Errno.ESTALE);
  }

  @Test
  void aCachedBirthTableDoesNotReviveARemovedDirectory() {
    FileId directory = site.fs.mkdirs(VolumePath.of("/d"), Attributes.NONE).id();
    site = site.reopen();
    Site witness = site.join();
    witness.fs.stat(directory);
    site.cluster.world.advance(Duration.ofSeconds(2));
    Site.remove(site.fs, "/d");
    site.volume.close();
    site.cluster.world.advance(Duration.ofHours(2));
    witness.join().collect();
    assertThat(site.objects(Keys.journal(Keys.LIVE, InodeId.of(directory).home()))).isEmpty();
    assertThat(Site.errno(() -> witness.fs.stat(directory))).isEqualTo(Errno.ESTALE);
  }

  @Test
  void mostlyDeadPacksAndTablesAreRewrittenAndReadersFollowTwice() {
    fill(1000);
    site = site.reopen();
    long data = site.storedBytes("d/");
    long tables = site.storedBytes("e/");
    Site reader = site.join();
    Content seenBefore = reader.fs.content(Site.stat(reader.fs, path(500)));
    keepOneIn(5, 1000);
    Collector.Report estimate = Collector.of(site.volume).estimate(Duration.ZERO);
    assertThat(site.storedBytes("d/")).isEqualTo(data);
    assertThat(site.collect().rewrittenBytes()).isPositive().isEqualTo(estimate.rewrittenBytes());
    assertThat(Site.files(reader.fs)).hasSize(200).containsEntry(path(5), 5 + TEXT);
    IntStream.range(0, 1000)
        .filter(i -> i % 5 == 0 && i % 50 != 0)
        .forEach(i -> Site.remove(site.fs, path(i)));
    Collector.Report last = site.collect();
    assertThat(site.storedBytes("d/"))
        .isBetween(last.liveBytes(), 2 * last.liveBytes())
        .isLessThan(data / 20);
    assertThat(site.storedBytes("e/")).isLessThan(tables / 5);
    assertThat(Site.text(seenBefore.stream())).isEqualTo(500 + TEXT);
    assertThat(Site.files(site.reopen().fs)).hasSize(20);
  }

  @Test
  void whatIsOpenBeingReadOrBeingWrittenIsSpared() {
    Stream.of("/open", "/read", "/source")
        .forEach(path -> Site.write(site.fs, path, path + TEXT.repeat(9)));
    site.fs.sync();
    Site user = site.join();
    OpenFile open = user.fs.open(Site.stat(user.fs, "/open").id(), OpenFile.Access.READ);
    InputStream reading = user.fs.content(Site.stat(user.fs, "/read")).stream();
    ContentWriter writer = user.fs.newContent(ContentWriter.Urgency.BULK);
    writer.write(TEXT.repeat(100).getBytes(UTF_8));
    writer.append(user.fs.content(Site.stat(user.fs, "/source")), 0, 7);
    Stream.of("/open", "/read", "/source").forEach(path -> Site.remove(site.fs, path));
    site.collect();
    site.collect();
    byte[] bytes = new byte[5];
    open.read(0, bytes, 0, 5);
    assertThat(bytes).asString(UTF_8).isEqualTo("/open");
    assertThat(Site.text(reading)).isEqualTo("/read" + TEXT.repeat(9));
    Site.create(user.fs, "/made", writer.content());
    user.volume.close();
    assertThat(Site.files(site.reopen().fs))
        .isEqualTo(Map.of("/made", TEXT.repeat(100) + "/source"));
  }

  @Test
  void aCopyOfWhatWasSeenBeforeACutIsSharedIfItIsStillThereAndFailsIfItIsGone() {
    Stat kept = Site.write(site.fs, "/kept", TEXT.repeat(50));
    Stat gone = Site.write(site.fs, "/gone", TEXT.repeat(50));
    Site.remove(site.fs, "/gone");
    site.collect();
    long before = site.storedBytes("d/");
    Site.create(site.fs, "/copy", site.fs.content(kept));
    site.fs.sync();
    assertThat(site.storedBytes("d/")).isEqualTo(before);
    assertThatThrownBy(() -> Site.create(site.fs, "/ghost", site.fs.content(gone)))
        .hasMessageContaining("reclaimed");
    assertThat(Site.files(site.fs)).containsOnlyKeys("/kept", "/copy");
  }

  @Test
  void aSuspendedWriterThatResumesAfterACollectionLeavesNothingDanglingAndGoesOn() {
    Site writer = site.join();
    Site.write(writer.fs, "/d/old", TEXT);
    writer.fs.sync();
    Site.write(writer.fs, "/d/late", TEXT);
    writer.machine.store.setRule(
        request ->
            request.is("PUT", "j/")
                ? SimulatedStore.Fate.slow(Duration.ofMinutes(1))
                : SimulatedStore.Fate.NORMAL);
    CompletableFuture<Void> synced = writer.machine.process.spawn(writer.fs::sync);
    site.cluster.world.advance(Duration.ofMillis(100));
    writer.machine.process.pause();
    assertThat(site.collect().deletedBytes()).isGreaterThan(TEXT.length());
    writer.machine.store.record();
    writer.machine.process.resume();
    site.cluster.world.advance(Duration.ofMinutes(2));
    assertThat(synced).isCompletedExceptionally();
    Site.write(writer.fs, "/d/next", TEXT);
    assertThat(Site.files(site.join().fs)).containsOnlyKeys("/d/old", "/d/next");
  }

  @ParameterizedTest
  @ValueSource(strings = {"LIST j/live/", "GET e/"})
  void aFailureWhileMarkingDeletesNothing(String failing) {
    fill(100);
    keepOneIn(10, 100);
    site = site.reopen();
    List<ObjectStore.Listed> before = site.objects("d/");
    site.machine.store.setRule(
        request ->
            (request.verb() + " " + request.key()).startsWith(failing)
                ? SimulatedStore.Fate.FAILS
                : SimulatedStore.Fate.NORMAL);
    assertThat(Site.errno(site::collect)).isEqualTo(Errno.EIO);
    assertThat(site.objects("d/")).isEqualTo(before);
  }

  @Test
  void aDamagedPackIsReportedAndLeftAlone() {
    fill(100);
    keepOneIn(10, 100);
    site = site.reopen();
    String pack = site.objects("d/").get(1).key();
    site.cluster.objects.put(pack, List.of(new byte[1000])).join();
    assertThat(site.collect().problems()).hasSize(1);
    assertThat(site.objects(pack)).hasSize(1);
    assertThat(Site.errno(() -> Site.files(site.fs))).isEqualTo(Errno.EBADMSG);
  }

  @Test
  void aLostLedgerStopsItBeforeItTakesTheRepackedDataForGarbage() {
    fill(100);
    keepOneIn(10, 100);
    site.collect();
    site.volume.close();
    site.cluster
        .objects
        .delete(site.objects("g/").stream().map(ObjectStore.Listed::key).toList())
        .join();
    List<ObjectStore.Listed> before = site.objects("d/");
    assertThatThrownBy(site.join()::collect).hasMessageContaining("run 'berth fsck'");
    assertThat(site.objects("d/")).isEqualTo(before);
  }

  @Test
  void aDirectoryWhoseParentHasLostItStopsIt() {
    fill(7);
    Site.write(site.fs, "/data/later", TEXT);
    site.volume.close();
    String root = site.objects(Keys.journal(Keys.LIVE, BuiltIn.ROOT.home())).get(0).key();
    site.cluster.objects.delete(List.of(root)).join();
    List<ObjectStore.Listed> before = site.objects("d/");
    assertThatThrownBy(site.join()::collect).hasMessageContaining("never removed");
    assertThat(site.objects("d/")).isEqualTo(before);
  }

  @Test
  void aCollectorKilledAfterAnyNumberOfRequestsLosesNothing() {
    fill(140);
    keepOneIn(10, 140);
    Site.write(site.fs, "/gone/deep/f", TEXT);
    site.fs.sync();
    Site.remove(site.fs, "/gone");
    Map<String, String> expected = Site.files(site.fs);
    site = site.reopen();
    boolean finished = false;
    for (int changes = 1; !finished; changes++) {
      Site doomed = site.join();
      AtomicInteger left = new AtomicInteger(changes);
      doomed.machine.store.setRule(
          request -> {
            if (request.verb().matches("PUT|DELETE") && left.decrementAndGet() == 0) {
              doomed.machine.process.kill();
            }
            return SimulatedStore.Fate.NORMAL;
          });
      CompletableFuture<Void> run = doomed.machine.process.spawn(doomed::collect);
      site.cluster.world.advance(Duration.ofSeconds(40));
      finished = run.isDone();
      Site reader = site.join();
      assertThat(Site.files(reader.fs)).as("after %d changes", changes).isEqualTo(expected);
      reader.volume.close();
    }
    assertThat(site.storedBytes("d/")).isLessThan(2 * site.collect().liveBytes());
    site.cluster.close();
  }

  @Test
  void onlyOneRunsAtATime() {
    fill(10);
    try (Cut cut = Backstage.of(site.join().volume).cut(false)) {
      assertThat(Site.errno(site::collect)).isEqualTo(Errno.EBUSY);
    }
    assertThat(site.collect().liveBytes()).isPositive();
  }
}
