package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.node.Tuning;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.sim.SimulatedStore.Fate;
import dev.berth.prt.sim.SimulatedStore.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How many requests things take. */
class CostTest {
  private final Rig rig = new Rig();

  private static List<String> kinds(List<Request> requests) {
    return requests.stream()
        .map(request -> request.verb() + " " + request.key().charAt(0))
        .filter(kind -> !kind.endsWith("m"))
        .toList();
  }

  @Test
  void aNewTreeIsOnePackOneTableAndOneSegmentAndIsReadBackInFewRequests() {
    rig.mkdirs("/old");
    rig.fs.sync();

    List<Request> writes = rig.store.record();
    IntStream.range(0, 2000)
        .forEach(i -> rig.write("/old/" + i % 20 + "/" + i % 100 + "/" + i, "file " + i));
    rig.fs.sync();
    assertThat(kinds(writes))
        .containsExactlyInAnyOrder("PUT d", "PUT e", "PUT j", "GET c", "PUT t");

    rig.reopen();
    List<Request> reads = rig.store.record();
    IntStream.range(0, 2000)
        .forEach(
            i ->
                assertThat(rig.read("/old/" + i % 20 + "/" + i % 100 + "/" + i))
                    .isEqualTo("file " + i));
    rig.fs.sync();
    assertThat(kinds(reads))
        .containsExactlyInAnyOrder(
            "LIST j", "GET j", "GET t", "LIST j", "GET j", "GET t", "GET e", "LIST j", "GET e",
            "GET d");
  }

  @Test
  void manyOldDirectoriesCostARequestEachToChangeAndFewToRead() {
    int count = 300;
    IntStream.range(0, count).forEach(i -> rig.mkdirs("/tree/" + i));
    List<Request> writes = List.of();
    for (int age = 0; age < 5; age++) {
      rig.reopen();
      List<DirectoryEntry> all = rig.fs.list(rig.id("/tree"), Bytes.EMPTY, count);
      writes = rig.store.record();
      for (DirectoryEntry each : all) {
        rig.fs.create(
            each.stat().id(), Name.of("f" + age), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
      }
      rig.volume.sync();
    }
    assertThat(kinds(writes)).filteredOn("PUT j"::equals).hasSize(count);
    assertThat(kinds(writes)).hasSizeLessThan(count + 20);

    rig.reopen();
    List<Request> reads = rig.store.record();
    for (int i = 0; i < count; i++) {
      assertThat(rig.names("/tree/" + i)).containsExactly("f0", "f1", "f2", "f3", "f4");
    }
    assertThat(kinds(reads)).hasSizeLessThan(40);
  }

  @Test
  void writersOfOneDirectoryWhoEachWaitComeToShareEveryCommit() {
    FileId directory = rig.mkdirs("/d");
    rig.fs.sync();
    List<Request> requests = new ArrayList<>();
    rig.store.setRule(
        request -> {
          requests.add(request);
          return Fate.slow(Duration.ofMillis(20));
        });

    List<CompletableFuture<Void>> writers = new ArrayList<>();
    for (int writer = 0; writer < 8; writer++) {
      String prefix = writer + "-";
      FileSystem own = rig.volume.fileSystem(Credentials.ROOT);
      writers.add(
          rig.process.spawn(
              () -> {
                for (int i = 0; i < 20; i++) {
                  own.create(
                      directory,
                      Name.of(prefix + i),
                      NewFile.EMPTY,
                      Attributes.NONE,
                      Expect.ABSENT);
                  own.sync();
                }
              }));
    }
    rig.world.await(Futures.all(writers));

    assertThat(kinds(requests)).filteredOn("PUT j"::equals).hasSizeBetween(20, 24);
  }

  @Test
  void aSmallUrgentWriteIsOneRequestAndReachesAPackBeforeItsSegmentIsTrimmed() {
    rig.mkdirs("/d");
    rig.fs.sync();
    List<Request> requests = rig.store.record();
    rig.write("/d/taken", new byte[] {1}, ContentWriter.Urgency.IMMEDIATE);
    rig.fs.sync();
    assertThat(kinds(requests))
        .as("a writer's first in a journal")
        .containsExactly("PUT j", "GET c", "PUT t");
    requests.clear();
    rig.write("/d/first", new byte[] {1}, ContentWriter.Urgency.IMMEDIATE);
    rig.fs.sync();
    assertThat(kinds(requests)).containsExactly("PUT j");

    for (int i = 0; i < 40; i++) {
      rig.write("/d/" + i, new byte[] {2}, ContentWriter.Urgency.IMMEDIATE);
      rig.fs.sync();
    }
    rig.reopen();
    assertThat(rig.keys("j/")).hasSizeLessThan(15);
    List<Request> reads = rig.store.record();
    assertThat(rig.bytes(rig.stat("/d/first"))).containsExactly(1);
    assertThat(kinds(reads)).contains("GET d");
  }

  @Test
  void manyMovesAndLinksShareOneTwoPhaseCommit() {
    IntStream.range(0, 100).forEach(i -> rig.write("/from/" + i, ""));
    FileId to = rig.mkdirs("/to");
    rig.fs.sync();
    List<Request> requests = rig.store.record();
    for (int i = 0; i < 100; i++) {
      rig.rename("/from/" + i, "/to/" + i);
      rig.fs.link(rig.id("/to/" + i), to, Name.of("link" + i), Expect.ABSENT);
    }
    rig.fs.sync();
    assertThat(kinds(requests)).containsExactly("PUT j", "PUT j", "PUT j", "GET c", "PUT t");
  }

  @Test
  void directoriesThatOutgrowMemoryTogetherAreNotReplayedAgainAndAgain() {
    Rig small = new Rig(1, Tuning.standard(16 << 20));
    List<FileId> directories =
        IntStream.range(0, 32).mapToObj(i -> small.mkdirs("/d" + i)).toList();
    small.fs.sync();
    List<Request> requests = small.store.record();
    for (int i = 0; i < 500; i++) {
      for (FileId directory : directories) {
        small.fs.create(
            directory, Name.of("file" + i), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
      }
    }
    assertThat(requests)
        .as("requests for 16,000 files")
        .hasSizeLessThan(1000)
        .noneMatch(request -> request.is("GET", "j/"));
  }

  @Test
  void anIdleNodeOnlyWatchesTheManagersLog() {
    rig.write("/a/file", "x");
    rig.fs.sync();
    List<Request> requests = rig.store.record();
    rig.world.advance(Duration.ofMinutes(1));
    assertThat(requests).hasSizeLessThanOrEqualTo(60).allMatch(request -> request.is("GET", "m/"));
  }
}
