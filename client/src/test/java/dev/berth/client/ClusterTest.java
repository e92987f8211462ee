package dev.berth.client;

import static dev.berth.client.sim.Cluster.PERIOD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What several nodes do for each other, one behaviour at a time. */
class ClusterTest {
  private final Rig first = new Rig();
  private final Rig second = first.join();

  private static ClusterStatus.Node self(Rig rig) {
    return rig.volume.status().nodes().stream()
        .filter(ClusterStatus.Node::self)
        .findFirst()
        .orElseThrow();
  }

  private static long forwarded(Rig rig) {
    return self(rig).counts().orElseThrow().forwarded();
  }

  private Duration timeOf(Runnable action) {
    long start = first.world.nanoTime();
    action.run();
    return Duration.ofNanos(first.world.nanoTime() - start);
  }

  @Test
  void everyKindOfRequestCanBeForwarded() {
    FileId directory = first.mkdirs("/d");
    ServedFileSystem fs = second.fs;
    Bytes colour = Bytes.utf8("user.colour");
    List<Runnable> steps =
        List.of(
            () -> second.write("/d/file", "text"),
            () ->
                fs.mkdir(
                    directory,
                    Name.of("sub"),
                    Attributes.NONE
                        .withXattrs(Map.of(colour, colour))
                        .withModified(Attributes.NOW)),
            () ->
                fs.create(
                    directory,
                    Name.of("link"),
                    new NewFile.Symlink(colour),
                    Attributes.NONE,
                    Expect.ABSENT),
            () ->
                fs.create(
                    directory,
                    Name.of("fifo"),
                    new NewFile.Special(FileType.FIFO, 0),
                    Attributes.NONE,
                    Expect.ABSENT),
            () ->
                fs.setAttributes(
                    second.id("/d/file"), Attributes.NONE.withUid(-2).withLabel("key", "value")),
            () -> fs.setXattr(second.id("/d/file"), colour, Bytes.EMPTY),
            () -> fs.link(second.id("/d/file"), directory, Name.of("other"), Expect.ANY),
            () -> second.rename("/d/link", "/d/sub/link"),
            () -> fs.unlink(directory, Name.of("fifo"), Expect.unchanged(second.stat("/d/fifo"))),
            () ->
                assertThat(Rig.errno(() -> fs.rmdir(directory, Name.of("sub"))))
                    .isEqualTo(Errno.ENOTEMPTY),
            () -> assertThat(fs.listByCookie(directory, 0, 10)).hasSize(4),
            () -> assertThat(fs.parent(directory)).isEqualTo(fs.root()));
    for (Runnable step : steps) {
      first.write("/d/busy", "");
      long before = forwarded(second);
      step.run();
      assertThat(forwarded(second)).isGreaterThan(before);
    }
    assertThat(first.names("/d")).containsExactly("busy", "file", "other", "sub");
    assertThat(first.read("/d/other")).isEqualTo("text");
    assertThat(first.stat("/d/other").uid()).isEqualTo(-2);
    assertThat(first.stat("/d/sub/link").target()).isEqualTo(colour);
  }

  @Test
  void aDirectoryMovesToTheNodeThatUsesIt() {
    first.write("/d/old", "");
    FileId directory = first.id("/d");
    first.world.advance(Duration.ofSeconds(2));
    long before = forwarded(second);
    IntStream.range(0, 100)
        .forEach(
            i ->
                second.fs.create(
                    directory, Name.of("f" + i), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT));
    assertThat(forwarded(second) - before).isLessThanOrEqualTo(3);
    assertThat(first.names("/d")).hasSize(101);
  }

  @Test
  void aDirectoryThatItsLeaderIsReadingDoesNotMoveForOneChange() {
    FileId directory = first.mkdirs("/d");
    first.fs.sync();
    first.world.advance(Duration.ofSeconds(2));
    assertThat(first.names("/d")).isEmpty();
    second.fs.create(directory, Name.of("f"), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);

    assertThat(first.fs.list(directory, Bytes.EMPTY, 10)).hasSize(1);
    assertThat(forwarded(first)).isZero();
  }

  @Test
  void renamesThroughADirectoryThatEveryNodeWantsAllGetTheirTurn() {
    FileId shared = first.mkdirs("/shared");
    first.fs.sync();
    List<Duration> times = new ArrayList<>();
    List<CompletableFuture<Void>> callers = new ArrayList<>();
    for (Rig rig : List.of(first, second, first.join())) {
      String own = "/own" + rig.machine.number;
      rig.write(own + "/file", "");
      rig.fs.sync();
      rig.store.setRule(request -> SimulatedStore.Fate.slow(Duration.ofMillis(40)));
      callers.add(
          rig.process.spawn(
              () ->
                  IntStream.range(0, 15)
                      .forEach(
                          i -> {
                            times.add(timeOf(() -> rig.rename(own + "/file", "/shared" + own)));
                            times.add(timeOf(() -> rig.rename("/shared" + own, own + "/file")));
                          })));
      callers.add(
          rig.process.spawn(
              () ->
                  IntStream.range(0, 200)
                      .forEach(
                          i -> {
                            rig.fs.create(
                                shared,
                                Name.of(own.substring(1) + "-" + i),
                                NewFile.EMPTY,
                                Attributes.NONE,
                                Expect.ABSENT);
                            rig.fs.sync();
                          })));
    }
    first.world.await(Futures.all(callers));
    assertThat(Collections.max(times)).isLessThan(PERIOD);
  }

  @Test
  void aRequestWhoseAnswerIsLostTakesEffectOnceEvenIfItsLeaderDies() {
    Rig leader = first.join();
    leader.write("/d/busy", "");
    leader.fs.sync();
    FileId directory = second.id("/d");
    first.cluster.links =
        (from, to) -> {
          if (from == leader.machine && to == second.machine) {
            leader.process.kill();
            return Optional.empty();
          }
          return Optional.of(Duration.ZERO);
        };
    Stat made =
        second.fs.create(directory, Name.of("once"), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
    assertThat(leader.process.isDead()).isTrue();
    assertThat(second.id("/d/once")).isEqualTo(made.id());
  }

  @Test
  void pathsAreResolvedWithoutAskingUntilTheLeaderRecallsThem() {
    first.mkdirs("/a/b");
    FileId a = second.fs.subdirectory(second.fs.root(), Name.of("a")).orElseThrow();
    ServedFileSystem user = second.volume.fileSystem(Credentials.of(1, 1));
    assertThat(user.subdirectory(a, Name.of("b"))).isPresent();
    long before = forwarded(second);
    assertThat(user.subdirectory(a, Name.of("b"))).isPresent();
    assertThat(forwarded(second)).isEqualTo(before);

    assertThat(timeOf(() -> first.fs.setAttributes(a, Attributes.NONE.withMode(0700))))
        .isLessThan(Duration.ofMillis(50));
    assertThat(Rig.errno(() -> user.subdirectory(a, Name.of("b")))).isEqualTo(Errno.EACCES);
    first.rename("/a", "/z");
    assertThat(Rig.errno(() -> second.stat("/a/b"))).isEqualTo(Errno.ENOENT);
  }

  @Test
  void relaxedLookupsAreNotRecalledButRunOut() {
    Rig relaxed = first.join(Cluster.OPTIONS.withRelaxedLookups(true));
    FileId b = first.mkdirs("/a/b");
    assertThat(relaxed.id("/a/b")).isEqualTo(b);
    long before = relaxed.machine.received;
    first.rename("/a", "/z");
    assertThat(relaxed.machine.received).isEqualTo(before);
    assertThat(relaxed.id("/a/b")).isEqualTo(b);

    first.world.advance(PERIOD);
    assertThat(Rig.errno(() -> relaxed.stat("/a/b"))).isEqualTo(Errno.ENOENT);
    relaxed.rename("/z/b", "/z/c");
    assertThat(Rig.errno(() -> relaxed.stat("/z/b"))).as("its own change").isEqualTo(Errno.ENOENT);
  }

  @Test
  void readersCacheAndWritersBufferYetNobodyReadsStaleBytes() {
    FileId file = first.write("/d/file", "0").id();
    first.fs.sync();
    Rig third = first.join();
    OpenFile reader = second.fs.open(file, OpenFile.Access.READ);
    OpenFile writer = third.fs.open(file, OpenFile.Access.WRITE);
    byte[] seen = new byte[1];
    for (byte value = 1; value < 5; value++) {
      first.write("/d/busy", "");
      writer.write(0, new byte[] {0}, 0, 1);
      long writes = forwarded(third);
      writer.write(0, new byte[] {value}, 0, 1);
      assertThat(forwarded(third)).isEqualTo(writes);

      reader.read(0, seen, 0, 1);
      long reads = forwarded(second);
      reader.read(0, seen, 0, 1);
      assertThat(forwarded(second)).isEqualTo(reads);
      assertThat(seen).containsExactly(value);
    }
  }

  @Test
  void afterACleanExitNobodyWaitsOrReloads() {
    first.write("/theirs/file", "");
    first.fs.sync();
    second.write("/mine/file", "");
    second.fs.sync();
    Rig visitor = first.join();
    visitor.stat("/mine/file");
    List<SimulatedStore.Request> requests = second.store.record();

    assertThat(
            timeOf(
                () -> {
                  visitor.volume.close();
                  first.volume.close();
                  second.write("/theirs/more", "");
                  second.rename("/mine", "/ours");
                  second.fs.sync();
                }))
        .isLessThan(Duration.ofMillis(200));
    assertThat(second.volume.status().manager()).contains("machine " + second.machine.number);
    requests.clear();
    assertThat(second.names("/ours")).containsExactly("file");
    assertThat(requests).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void writingResumesWithinTwoPeriodsOfTheManagersDeathOrStall(boolean dies) {
    first.write("/d/old", "");
    first.fs.sync();
    second.write("/mine/unsynced", "");
    if (dies) {
      first.process.kill();
    } else {
      first.process.pause();
    }
    assertThat(
            timeOf(
                () -> {
                  second.write("/d/new", "");
                  second.fs.sync();
                }))
        .isLessThan(PERIOD.multipliedBy(2));
    assertThat(second.names("/mine")).containsExactly("unsynced");
  }

  @Test
  void aManagerThatIsAliveButUnreachableIsNamedAndNotReplaced() {
    first.cluster.links =
        (from, to) -> Optional.of(Duration.ZERO).filter(delay -> from.number < 2 && to.number < 2);
    assertThatThrownBy(first::join)
        .hasMessageContainingAll("machine 0", "is alive but cannot be reached", "--advertise");
    assertThat(second.volume.status().manager()).contains("machine 0");
  }

  @Test
  void aDedicatedManagerTakesOverAndAnotherStandsBy() {
    Rig dedicated = first.join(Cluster.OPTIONS.withDedicatedManager(true));
    Rig standby = first.join(Cluster.OPTIONS.withDedicatedManager(true));
    first.world.advance(PERIOD.multipliedBy(3));
    assertThat(first.volume.status().manager()).contains("machine " + dedicated.machine.number);

    dedicated.process.kill();
    first.world.advance(PERIOD.multipliedBy(4));
    assertThat(first.volume.status().manager()).contains("machine " + standby.machine.number);
  }

  @Test
  void aDirectoryWhoseBirthWasLostTakesNoFiles() {
    second.write("/d/old", "");
    second.fs.sync();
    FileId lost = second.mkdirs("/d/lost");
    second
        .fs
        .open(second.write("/d/lost/open", "").id(), OpenFile.Access.WRITE)
        .write(0, new byte[1], 0, 1);
    second.process.pause();
    first.write("/d/new", "");
    first.fs.sync();
    second.process.resume();

    assertThat(Rig.errno(second.volume::sync)).isEqualTo(Errno.EIO);
    assertThat(Rig.errno(() -> second.fs.mkdir(lost, Name.of("orphan"), Attributes.NONE)))
        .isEqualTo(Errno.ECANCELED);
    assertThat(Rig.errno(second.volume::sync)).as("a loss is reported once").isNull();
  }

  @Test
  void idleNodesSendNothingToTheStoreButTheManagersReads() {
    first.write("/a/file", "");
    second.write("/b/file", "");
    first.world.advance(PERIOD);
    List<SimulatedStore.Request> manager = first.store.record();
    List<SimulatedStore.Request> other = second.store.record();
    first.world.advance(Duration.ofMinutes(1));
    assertThat(manager).hasSizeLessThanOrEqualTo(60).allMatch(request -> request.is("GET", "m/"));
    assertThat(other).isEmpty();
  }

  @Test
  void aVolumeRefusesAnotherLeaseServiceThanItsOwn() {
    assertThatThrownBy(
            () -> first.join(Cluster.OPTIONS.withLeaseService("zk://127.0.0.1:2181/berth")))
        .hasMessageContaining("managed by 'bucket'");
  }
}
