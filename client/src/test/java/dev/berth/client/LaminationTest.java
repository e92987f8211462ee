package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;
import java.time.Duration;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Files whose bytes are fixed for good. */
class LaminationTest {
  private static final Name NAME = Name.of("file");

  private final Rig rig = new Rig();
  private final FileId file = rig.write("/d/file", "fixed").id();
  private final FileId directory = rig.id("/d");

  private void put(KeySpace.Versioning versioning) {
    try (ContentWriter empty = rig.fs.newContent(ContentWriter.Urgency.IMMEDIATE)) {
      rig.fs
          .keys(directory, versioning)
          .put(NAME.bytes(), empty.content(), Attributes.NONE, Retention.NONE, Expect.ANY);
    }
  }

  @Test
  void noWayChangesOrReplacesIt() {
    FileId other = rig.write("/d/other", "other").id();
    rig.fs.laminate(file);
    rig.reopen();

    assertThat(
            Stream.<Runnable>of(
                    () -> rig.fs.open(file, OpenFile.Access.WRITE),
                    () -> rig.fs.edit(file, new FileEdit.Resize(0), Expect.ANY),
                    () -> rig.fs.edit(file, new FileEdit.Punch(0, 1), Expect.ANY),
                    () -> rig.write("/d/file", "new"),
                    () -> rig.rename("/d/other", "/d/file"),
                    () -> rig.fs.link(other, directory, NAME, Expect.ANY),
                    () -> put(KeySpace.Versioning.OFF),
                    () -> put(KeySpace.Versioning.SUSPENDED))
                .map(Rig::errno))
        .containsOnly(Errno.EPERM);
    assertThat(rig.read("/d/file")).isEqualTo("fixed");
  }

  @Test
  void itCanBeRenamedLinkedChownedAndRemoved() {
    rig.fs.laminate(file);
    rig.rename("/d/file", "/moved");
    rig.fs.link(file, directory, NAME, Expect.ABSENT);
    assertThat(rig.fs.setAttributes(file, Attributes.NONE.withUid(7)).isLaminated()).isTrue();

    rig.fs.unlink(rig.fs.root(), Name.of("moved"), Expect.ANY);
    rig.fs.keys(directory, KeySpace.Versioning.OFF).delete(NAME.bytes(), Expect.ANY);

    assertThat(Rig.errno(() -> rig.fs.stat(file))).isEqualTo(Errno.ESTALE);
  }

  @Test
  void aNewVersionKeepsIt() {
    rig.fs.laminate(file);
    put(KeySpace.Versioning.ENABLED);

    Stat old =
        rig.fs
            .keys(directory, KeySpace.Versioning.ENABLED)
            .find(NAME.bytes(), KeySpace.NULL_VERSION)
            .orElseThrow()
            .stat();
    assertThat(rig.bytes(old)).asString(UTF_8).isEqualTo("fixed");
    assertThat(rig.stat("/d/file").isLaminated()).isFalse();
  }

  @Test
  void onlyARegularFileIsLaminatedAndOnlyByWhoOwnsOrMayWriteIt() {
    assertThat(Rig.errno(() -> rig.fs.laminate(directory))).isEqualTo(Errno.EISDIR);
    FileSystem stranger = rig.volume.fileSystem(Credentials.of(7, 7));
    assertThat(Rig.errno(() -> stranger.laminate(file))).isEqualTo(Errno.EACCES);

    rig.fs.setAttributes(file, Attributes.NONE.withUid(7).withMode(0444));
    assertThat(stranger.laminate(file).isLaminated()).isTrue();
  }

  @Test
  void anOpenOneIsReadWithItsLeaderGone() {
    rig.fs.laminate(file);
    rig.fs.sync();
    Rig reader = rig.join();
    OpenFile open = reader.fs.open(file, OpenFile.Access.READ);
    rig.process.pause();
    long startNanos = rig.world.nanoTime();

    byte[] bytes = new byte[5];
    open.read(0, bytes, 0, 5);

    assertThat(bytes).asString(UTF_8).isEqualTo("fixed");
    assertThat(Duration.ofNanos(rig.world.nanoTime() - startNanos))
        .isLessThan(Duration.ofMillis(100));
  }

  @Test
  void aMountStatsItFromItsCacheUntilItIsRemoved() {
    rig.fs.laminate(file);
    rig.fs.sync();
    ServedVolume reader = rig.join().volume;
    Supplier<Stat> stat = () -> reader.observe(Credentials.ROOT).fileSystem().stat(file);
    assertThat(stat.get().isLaminated()).isTrue();
    long before = rig.machine.received;

    assertThat(Stream.generate(stat).limit(10)).allMatch(Stat::isLaminated);
    assertThat(rig.machine.received).isEqualTo(before);

    rig.fs.unlink(directory, NAME, Expect.ANY);
    assertThat(Rig.errno(() -> reader.observe(Credentials.ROOT).fileSystem().stat(file)))
        .isEqualTo(Errno.ESTALE);
  }

  @Test
  void theLastCloseAfterAWriteLaminatesIfAsked() {
    rig.fs.sync();
    FileSystem fs =
        rig.join(Cluster.OPTIONS.withLaminateOn(Set.of(VolumeOptions.LaminateOn.CLOSE))).fs;
    fs.open(file, OpenFile.Access.WRITE).close();
    OpenFile reading = fs.open(file, OpenFile.Access.READ);
    try (OpenFile writing = fs.open(file, OpenFile.Access.WRITE)) {
      writing.write(0, new byte[] {'m'}, 0, 1);
    }
    assertThat(fs.stat(file).isLaminated()).isFalse();

    reading.close();

    assertThat(rig.fs.stat(file).isLaminated()).isTrue();
    assertThat(rig.read("/d/file")).isEqualTo("mixed");
  }

  @Test
  void takingTheWriteBitsLaminatesIfAsked() {
    rig.fs.setAttributes(file, Attributes.NONE.withMode(0444));
    rig.fs.sync();
    FileSystem fs =
        rig.join(Cluster.OPTIONS.withLaminateOn(Set.of(VolumeOptions.LaminateOn.CHMOD))).fs;

    assertThat(fs.setAttributes(file, Attributes.NONE.withMode(0464)).isLaminated()).isFalse();
    assertThat(fs.setAttributes(directory, Attributes.NONE.withMode(0555)).isLaminated()).isFalse();
    assertThat(fs.setAttributes(file, Attributes.NONE.withMode(0440)).isLaminated()).isTrue();
  }
}
