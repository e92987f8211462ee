package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore.Fate;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DurabilityTest {
  private final Rig rig = new Rig();

  @Test
  void aChangeThatNobodySyncsIsDurableWithinASecond() {
    OpenFile open = rig.fs.open(rig.write("/a/file", "").id(), OpenFile.Access.WRITE);
    open.write(0, "late".getBytes(UTF_8), 0, 4);
    rig.world.advance(Duration.ofMillis(1020));
    rig.crash();
    assertThat(rig.read("/a/file")).isEqualTo("late");
  }

  @Test
  void fsyncCoversThePathThatLeadsToTheFile() {
    rig.write("/top/a/b/file", "");
    rig.reopen();
    rig.rename("/top", "/moved");
    OpenFile open = rig.fs.open(rig.id("/moved/a/b/file"), OpenFile.Access.WRITE);
    open.write(0, "safe".getBytes(UTF_8), 0, 4);
    open.sync();
    rig.crash();
    assertThat(rig.read("/moved/a/b/file")).isEqualTo("safe");
  }

  @Test
  void aViewThatSyncsCannotHaveSeenWhatACrashUndoes() {
    rig.write("/a/removed", "x");
    rig.write("/b/other", "x");
    rig.reopen();
    rig.fs.unlink(rig.id("/a"), Name.of("removed"), Expect.ANY);
    rig.write("/b/added", "x");

    FileSystem reader = rig.volume.fileSystem(Credentials.ROOT);
    assertThat(Rig.errno(() -> reader.resolve(VolumePath.of("/a/removed"))))
        .isEqualTo(Errno.ENOENT);
    reader.sync();
    rig.crash();
    assertThat(rig.names("/a")).isEmpty();
    assertThat(rig.names("/b"))
        .as("a directory that the reader did not look at")
        .containsExactly("other");
  }

  @Test
  void aViewsSyncCoversAFileThatItHasWrittenAndClosed() {
    FileId file = rig.write("/file", "old").id();
    rig.fs.sync();
    try (OpenFile open = rig.fs.open(file, OpenFile.Access.WRITE)) {
      open.write(0, "new".getBytes(UTF_8), 0, 3);
    }
    rig.fs.sync();
    rig.crash();
    assertThat(rig.read("/file")).isEqualTo("new");
  }

  @Test
  void anOutageFailsTheSyncAndThenLosesNothing() {
    rig.write("/a/before", "1");
    rig.store.setRule(request -> Fate.FAILS);
    rig.write("/a/during", "2");
    assertThat(Rig.errno(rig.fs::sync)).isEqualTo(Errno.EIO);

    rig.store.setRule(request -> Fate.NORMAL);
    rig.world.advance(Duration.ofMinutes(1));
    rig.crash();
    assertThat(rig.read("/a/before") + rig.read("/a/during")).isEqualTo("12");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
  void aRenameAcrossDirectoriesLeavesTheFileInOnePlaceWhereverItStops(int successfulPuts) {
    FileId file = rig.write("/from/file", "x").id();
    rig.mkdirs("/to");
    rig.reopen();
    rig.rename("/from/file", "/to/file");
    AtomicInteger puts = new AtomicInteger();
    rig.store.setRule(
        request ->
            request.verb().equals("PUT") && puts.incrementAndGet() > successfulPuts
                ? Fate.FAILS
                : Fate.NORMAL);
    boolean acknowledged = Rig.errno(rig.fs::sync) == null;
    rig.crash();

    assertThat(rig.id(acknowledged ? "/to/file" : "/from/file")).isEqualTo(file);
    assertThat(rig.names(acknowledged ? "/from" : "/to")).isEmpty();
    assertThat(rig.fs.stat(file).size()).isEqualTo(1);
  }

  @Test
  void aProcessThatWasFencedWhileItStalledReportsTheLoss() {
    rig.write("/a/first", "1");
    rig.fs.sync();
    rig.write("/a/stalled", "2");
    FileSystem stalled = rig.fs;
    SimulatedProcess process = rig.process;
    process.pause();
    rig.start();
    rig.write("/a/second", "3");
    rig.fs.sync();

    process.resume();
    assertThat(Rig.errno(stalled::sync)).isEqualTo(Errno.EIO);
    assertThat(stalled.resolve(VolumePath.of("/a/second")).size())
        .as("it goes on by itself")
        .isEqualTo(1);
    rig.reopen();
    assertThat(rig.names("/a")).containsExactly("first", "second");
  }
}
