package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.data.ExtentCursor;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Several nodes that write one file. */
class WriteModesTest {
  private static final int RECORD_BYTES = 4700;

  private final Rig leader = new Rig();
  private final FileId file = leader.write("/d/file", "old").id();

  WriteModesTest() {
    leader.fs.sync();
  }

  @AfterEach
  void endFibers() {
    leader.cluster.close();
  }

  private Rig join(WriteMode mode) {
    return leader.join(Cluster.OPTIONS.withWriteMode(mode));
  }

  private OpenFile written(Rig node, long position, String text) {
    OpenFile open = node.fs.open(file, OpenFile.Access.READ_WRITE);
    open.write(position, text.getBytes(UTF_8), 0, text.length());
    return open;
  }

  private static byte[] record(int index) {
    byte[] bytes = new byte[RECORD_BYTES];
    new Random(index).nextBytes(bytes);
    return bytes;
  }

  /** Has four nodes write records in turn, and returns the bytes that they read from the store. */
  private long interleave(WriteMode mode, int records) {
    List<Rig> nodes = Stream.generate(() -> join(mode)).limit(4).toList();
    List<OpenFile> handles =
        nodes.stream().map(node -> node.fs.open(file, OpenFile.Access.WRITE)).toList();
    for (int i = 0; i < records; i++) {
      handles.get(i % 4).write((long) i * RECORD_BYTES, record(i), 0, RECORD_BYTES);
    }
    handles.forEach(OpenFile::sync);
    handles.forEach(OpenFile::close);
    return nodes.stream().mapToLong(node -> node.volume.traffic().bytesRead()).sum();
  }

  private void assertRecords(Rig reader, int records) {
    byte[] all = reader.bytes(reader.fs.stat(file));
    assertThat(all).hasSize(records * RECORD_BYTES);
    for (int i = 0; i < records; i++) {
      assertThat(Arrays.copyOfRange(all, i * RECORD_BYTES, (i + 1) * RECORD_BYTES))
          .isEqualTo(record(i));
    }
  }

  @ParameterizedTest
  @EnumSource(WriteMode.class)
  void interleavedRecordsAreNeverReadBack(WriteMode mode) {
    assertThat(interleave(mode, 200)).isLessThan(20 * RECORD_BYTES);
    assertRecords(leader.join(), 200);
  }

  @Test
  void relaxedWritersSendBatches() {
    long before = leader.machine.received;
    interleave(WriteMode.READ_AFTER_SYNC, 2000);

    assertThat(leader.machine.received - before).isLessThan(100);
    assertThat(leader.keys("d/").size()).isLessThan(20);
    Rig reader = leader.join();
    long requests = reader.volume.traffic().requests();
    assertRecords(reader, 2000);
    assertThat(reader.volume.traffic().requests() - requests).isLessThan(60);
  }

  @Test
  void posixWritersThatTakeTurnsAreNotRecalledEachTime() {
    List<Rig> nodes = List.of(leader.join(), leader.join());
    List<OpenFile> handles =
        nodes.stream().map(node -> node.fs.open(file, OpenFile.Access.WRITE)).toList();
    for (int i = 0; i < 100; i++) {
      handles.get(i % 2).write(0, new byte[] {(byte) i}, 0, 1);
    }

    assertThat(nodes.get(0).machine.received + nodes.get(1).machine.received).isLessThan(10);
    assertThat(leader.bytes(leader.fs.stat(file))[0]).isEqualTo((byte) 99);
  }

  @Test
  void othersSeeAWriteAfterItsSyncAndItsOwnNodeAtOnce() {
    Rig writer = join(WriteMode.READ_AFTER_SYNC);
    OpenFile open = written(writer, 0, "new");
    assertThat(leader.read("/d/file")).isEqualTo("old");

    open.sync();
    assertThat(leader.read("/d/file")).isEqualTo("new");
    written(writer, 0, "own");
    assertThat(writer.read("/d/file")).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource(WriteMode.class)
  void aWriteThatNobodySyncsIsInTheStoreWithinTheInterval(WriteMode mode) {
    Rig writer = join(mode);
    written(writer, 0, "new");
    leader.world.advance(Duration.ofMillis(1100));
    writer.process.kill();
    leader.crash();

    assertThat(leader.read("/d/file")).isEqualTo("new");
  }

  @ParameterizedTest
  @EnumSource(WriteMode.class)
  void appendsNeverOverlap(WriteMode mode) {
    List<OpenFile> handles =
        Stream.generate(() -> join(mode).fs.open(file, OpenFile.Access.WRITE)).limit(2).toList();
    for (int i = 0; i < 10; i++) {
      handles.get(i % 2).append(new byte[] {(byte) ('0' + i)}, 0, 1);
    }
    assertThat(leader.read("/d/file")).isEqualTo("old0123456789");
  }

  @Test
  void laminationTakesInWritesThatWereOnlyClosed() {
    written(join(WriteMode.READ_AFTER_LAMINATE), 0, "A").close();
    OpenFile late = written(join(WriteMode.READ_AFTER_LAMINATE), 2, "B");
    assertThat(leader.read("/d/file")).isEqualTo("old");

    leader.fs.laminate(file);

    assertThat(leader.read("/d/file")).isEqualTo("AlB");
    byte[] bytes = new byte[3];
    late.read(0, bytes, 0, 3);
    assertThat(bytes).asString(UTF_8).isEqualTo("AlB");
    assertThat(Rig.errno(() -> late.write(0, bytes, 0, 1))).isEqualTo(Errno.EPERM);
    late.sync();
  }

  @Test
  void aFragmentedFileIsRewrittenOnceItIsQuiet() {
    interleave(WriteMode.READ_AFTER_SYNC, 2000);
    Stat before = leader.fs.stat(file);
    assertThat(extents()).isEqualTo(2000);

    leader.world.advance(Cluster.PERIOD.multipliedBy(5));

    assertThat(extents()).isLessThan(50);
    Stat after = leader.fs.stat(file);
    assertThat(List.of(after.contentVersion(), after.modified(), after.changed()))
        .isEqualTo(List.of(before.contentVersion(), before.modified(), before.changed()));
    assertRecords(leader.join(), 2000);
  }

  @Test
  void aSparseFileKeepsItsHolesAndIsNotRewritten() {
    try (OpenFile open = leader.fs.open(file, OpenFile.Access.WRITE)) {
      IntStream.range(0, 2000).forEach(i -> open.write(10L * i, new byte[3], 0, 3));
      open.sync();
    }
    List<String> packs = leader.keys("d/");
    leader.world.advance(Cluster.PERIOD.multipliedBy(5));

    assertThat(leader.keys("d/")).isEqualTo(packs);
  }

  private int extents() {
    leader.volume.sync();
    Backstage backstage = Backstage.of(leader.join().volume);
    Inode inode =
        ((Entry.Embedded)
                leader
                    .world
                    .await(backstage.tree(Branch.LIVE).open(InodeId.of(file).home()))
                    .directory()
                    .entries()
                    .iterator()
                    .next()
                    .entry())
            .inode();
    ExtentCursor cursor =
        new ExtentCursor(backstage.data(), inode.regular().content(), 0, inode.body().size());
    return (int) Stream.generate(cursor::next).takeWhile(Objects::nonNull).count();
  }
}
