package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Span;
import dev.berth.client.inode.Spelling;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Directories that are large, and busy from several nodes. */
class SplitDirectoryTest {
  private final Rig first = new Rig(1, Rig.STANDARD.withSplitEntries(100));
  private final FileId directory = first.mkdirs("/d");

  @AfterEach
  void endFibers() {
    first.cluster.close();
  }

  private List<String> fill(int count) {
    List<String> names = IntStream.range(0, count).mapToObj(i -> "file." + i).sorted().toList();
    names.forEach(name -> first.write("/d/" + name, name));
    first.fs.sync();
    return names;
  }

  private void splitIn(int partitions) {
    for (int half = 1; half < partitions; half *= 2) {
      IntStream.range(0, half).forEach(partition -> first.split(directory, partition));
    }
  }

  private long partitionsWithJournals() {
    return first.keys("j/live/" + InodeId.of(directory).home() + "/").stream()
        .map(key -> key.split("/", -1)[3])
        .distinct()
        .count();
  }

  /** Starts so many nodes creating files for good, and returns them. */
  private List<Rig> crowd(int nodes, AtomicLong creates) {
    first.fs.sync();
    List<Rig> crowd =
        Stream.concat(Stream.of(first), Stream.generate(first::join)).limit(nodes).toList();
    for (Rig node : crowd) {
      var unused =
          node.process.spawn(
              () -> {
                for (int i = 0; i < 10_000; i++) {
                  node.fs.create(
                      directory,
                      Name.of(node.machine.number + "." + i),
                      NewFile.EMPTY,
                      Attributes.NONE,
                      Expect.ABSENT);
                  creates.incrementAndGet();
                  node.process.await(node.process.sleep(Duration.ofMillis(20)));
                }
              });
    }
    return crowd;
  }

  private static long led(Rig node) {
    ClusterStatus.Counts counts =
        node.volume.status().nodes().stream()
            .filter(ClusterStatus.Node::self)
            .findFirst()
            .orElseThrow()
            .counts()
            .orElseThrow();
    return counts.local() + counts.served();
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 4, 5})
  void aCrowdSharesTheLead(int nodes) {
    AtomicLong creates = new AtomicLong();
    List<Rig> crowd = crowd(nodes, creates);
    first.world.advance(Duration.ofSeconds(8));
    List<Long> before = crowd.stream().map(SplitDirectoryTest::led).toList();
    creates.set(0);
    first.world.advance(Duration.ofSeconds(8));

    for (int i = 0; i < nodes; i++) {
      assertThat((led(crowd.get(i)) - before.get(i)) / (double) creates.get())
          .isBetween(0.5 / nodes, 1.5 / nodes);
    }
  }

  @Test
  void neitherOneBusyNodeNorASmallDirectorySplits() {
    fill(300);
    first.world.advance(Cluster.PERIOD);
    FileId small = first.mkdirs("/small");
    first.fs.sync();
    Rig second = first.join();
    for (int i = 0; i < 200; i++) {
      (i % 2 == 0 ? first : second).write("/small/" + i % 7, "again");
      first.world.advance(Duration.ofMillis(10));
    }

    assertThat(first.keys("j/")).allMatch(key -> key.split("/", -1)[3].equals("0"));
    assertThat(first.fs.stat(small).size()).isEqualTo(7);
  }

  @Test
  void aSplitCopiesNoTable() {
    fill(3000);
    first.reopen();
    List<String> tables = first.keys("e/");
    long written = first.volume.traffic().bytesWritten();

    splitIn(8);
    first.volume.sync();

    assertThat(partitionsWithJournals()).isEqualTo(8);
    assertThat(first.keys("e/")).isEqualTo(tables);
    assertThat(first.volume.traffic().bytesWritten() - written).isLessThan(10_000);
  }

  @Test
  void idsCookiesAndPagesOutliveSplits() {
    List<String> names = fill(500);
    List<DirectoryEntry> before = first.fs.listByCookie(directory, 0, 1000);
    List<DirectoryEntry> paged = new ArrayList<>(first.fs.listByCookie(directory, 0, 100));

    splitIn(8);
    Rig second = first.join();
    while (paged.size() < before.size()) {
      paged.addAll(second.fs.listByCookie(directory, paged.get(paged.size() - 1).cookie(), 70));
    }

    assertThat(paged).isEqualTo(before);
    assertThat(second.names("/d")).isEqualTo(names);
    Rig third = first.join();
    before.forEach(entry -> assertThat(third.fs.stat(entry.stat().id())).isEqualTo(entry.stat()));
    assertThat(third.stat("/d").size()).isEqualTo(500);
  }

  @Test
  void aDirectoryGoesOnlyWhenEveryPartitionIsEmpty() {
    List<String> names = fill(20);
    splitIn(4);
    Rig second = first.join();

    for (String name : names) {
      assertThat(Rig.errno(() -> second.fs.rmdir(second.fs.root(), Name.of("d"))))
          .isEqualTo(Errno.ENOTEMPTY);
      first.fs.unlink(directory, Name.of(name), Expect.ANY);
    }
    second.fs.rmdir(second.fs.root(), Name.of("d"));

    for (String name : names) {
      assertThat(Rig.errno(() -> first.fs.mkdir(directory, Name.of(name), Attributes.NONE)))
          .isEqualTo(Errno.ESTALE);
    }
  }

  @Test
  void removingWhatASplitHasMovedWritesToNoRegistry() {
    List<String> names = fill(20);
    splitIn(4);
    List<String> builtIn = first.keys("j/live/" + "0".repeat(32));

    names.forEach(name -> first.fs.unlink(directory, Name.of(name), Expect.ANY));
    first.volume.sync();

    assertThat(first.keys("j/live/" + "0".repeat(32))).isEqualTo(builtIn);
  }

  @Test
  void everyPartitionHeedsAChangeOfModeAndOfTime() {
    List<String> names = fill(20);
    splitIn(4);
    Instant then = Instant.parse("2040-01-01T00:00:00Z");
    FileSystem stranger = first.join().volume.fileSystem(Credentials.of(7, 7));
    names.forEach(name -> assertThat(stranger.lookup(directory, Name.of(name))).isPresent());

    first.fs.setAttributes(directory, Attributes.NONE.withModified(then));
    first.fs.setAttributes(directory, Attributes.NONE.withMode(0700));

    assertThat(stranger.stat(directory).modified()).isEqualTo(then);
    for (String name : names) {
      assertThat(Rig.errno(() -> stranger.lookup(directory, Name.of(name))))
          .isEqualTo(Errno.EACCES);
      first.world.advance(Duration.ofMillis(1));
      Instant now = first.world.now();
      first.fs.unlink(directory, Name.of(name), Expect.ANY);
      assertThat(stranger.stat(directory).modified()).isBetween(now, first.world.now());
    }
  }

  @Test
  void aCrashAtAnyRequestOfASplitLosesNothing() {
    for (int requests = 0; requests < 12; requests++) {
      Rig rig = new Rig();
      List<String> names = List.of("a", "b", "c", "d", "e", "f");
      names.forEach(name -> rig.write("/d/" + name, name));
      rig.fs.sync();
      AtomicInteger left = new AtomicInteger(requests);
      SimulatedProcess doomed = rig.process;
      rig.store.setRule(
          request -> {
            if (left.getAndDecrement() == 0) {
              doomed.kill();
            }
            return SimulatedStore.Fate.NORMAL;
          });
      var unused =
          Backstage.send(rig.volume, new Request.Split(InodeId.of(rig.id("/d")).home(), 0, 2));
      rig.world.advance(Duration.ofSeconds(1));

      rig.crash();
      assertThat(rig.names("/d")).isEqualTo(names);
      rig.split(rig.id("/d"), 0);
      rig.reopen();
      names.forEach(name -> assertThat(rig.read("/d/" + name)).isEqualTo(name));
      assertThat(rig.stat("/d").size()).isEqualTo(names.size());
    }
  }

  /** The hash is part of the stored format. */
  @Test
  void aNameHashesAsItsDirectoryAndItsAliasesDo() {
    assertThat(Stream.of("", "a", "file.1").map(name -> Span.hash(Bytes.utf8(name))))
        .containsExactly(0, -217777637, 2104128003);
    for (String text :
        List.of("a", ".", "50%", "a\0b", "é".repeat(200), "x".repeat(195) + "😀😀")) {
      Bytes segment = Bytes.utf8(text);
      assertThat(
              List.of(
                  Spelling.sortKey(segment, true),
                  Spelling.alias(segment, 0).bytes(),
                  Spelling.alias(segment, 3).bytes()))
          .allMatch(other -> Span.hash(other) == Span.hash(segment));
    }
  }
}
