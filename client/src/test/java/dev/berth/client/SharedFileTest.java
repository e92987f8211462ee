package dev.berth.client;

import static dev.berth.client.sim.Cluster.PERIOD;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Files that are open on one node while another uses them, or takes over. */
class SharedFileTest {
  private final Rig first = new Rig();
  private final Rig second = first.join();

  private static FileId durable(Rig rig, String path) {
    FileId file = rig.write(path, "old").id();
    rig.fs.sync();
    return file;
  }

  private static OpenFile written(Rig rig, FileId file, String text) {
    OpenFile open = rig.fs.open(file, OpenFile.Access.READ_WRITE);
    open.write(0, text.getBytes(UTF_8), 0, text.length());
    return open;
  }

  @Test
  void aStalledNodesBufferedWriteDoesNotOverwriteALaterOne() {
    FileId file = durable(first, "/d/file");
    OpenFile stalled = written(second, file, "AAA");
    second.process.pause();
    written(first, file, "BBB").sync();
    second.process.resume();

    assertThat(Rig.errno(stalled::sync)).isEqualTo(Errno.EIO);
    assertThat(Rig.errno(stalled::sync)).isNull();
    assertThat(second.read("/d/file")).isEqualTo("BBB");
  }

  @Test
  void aLostWriteIsReportedToALaterHandleAndItsVersionIsNotUsedAgain() {
    FileId file = durable(second, "/d/file");
    written(second, file, "AAA").close();
    Stat lost = second.fs.stat(file);
    second.process.pause();
    written(first, file, "BBB").sync();
    second.process.resume();
    first.world.advance(PERIOD);

    assertThat(Rig.errno(second.fs.open(file, OpenFile.Access.READ)::sync)).isEqualTo(Errno.EIO);
    assertThat(
            Rig.errno(
                () -> second.fs.unlink(second.id("/d"), Name.of("file"), Expect.unchanged(lost))))
        .isEqualTo(Errno.ECANCELED);
  }

  @Test
  void aLeaderThatExitsCollectsOthersBufferedWritesAtOnce() {
    written(second, durable(first, "/d/file"), "new");
    long startNanos = first.world.nanoTime();
    first.volume.close();
    assertThat(Duration.ofNanos(first.world.nanoTime() - startNanos))
        .isLessThan(Duration.ofMillis(200));
    assertThat(second.read("/d/file")).isEqualTo("new");
  }

  @Test
  void aListingEndsWhileAnotherNodeKeepsWritingItsFiles() {
    List<OpenFile> files =
        IntStream.range(0, 32)
            .mapToObj(i -> durable(first, "/d/" + i))
            .map(file -> second.fs.open(file, OpenFile.Access.WRITE))
            .toList();
    for (OpenFile file : files) {
      var unused =
          second.process.spawn(
              () -> {
                for (int i = 0; i < 10_000; i++) {
                  file.write(3 + i, new byte[1], 0, 1);
                  second.process.await(second.process.sleep(Duration.ofMillis(1)));
                }
              });
    }
    first.world.advance(Duration.ofMillis(200));
    long startNanos = first.world.nanoTime();
    assertThat(first.fs.list(first.id("/d"), Bytes.EMPTY, 100))
        .hasSize(32)
        .allMatch(entry -> entry.stat().size() > "old".length());
    assertThat(Duration.ofNanos(first.world.nanoTime() - startNanos))
        .isLessThan(Duration.ofMillis(500));
    first.cluster.close();
  }
}
