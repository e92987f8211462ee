package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.run.Progress.Count;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Name;
import dev.berth.client.leader.Outcome;
import dev.berth.client.serving.ServedFileSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A run that stops inside a huge file goes on from there. */
class ResumeTest extends Bench {
  private static final int MIB = 1 << 20;

  private final byte[] content = Trees.random(24 * MIB, 1);
  private Path huge;

  @BeforeEach
  void writeHugeFile() {
    huge = Trees.write(source.resolve("huge"), content);
  }

  @Test
  void archivingGoesOnAndCleansUp() throws IOException {
    stopAfter20MiB(this::archive);
    assertThat(storedPaths()).isEmpty();
    assertThat(checkpoints()).hasSize(1);
    Outcome second = archive().clean();
    assertThat(second.get(Count.BYTES_STORED)).isBetween(8L * MIB, 9L * MIB);
    assertThat(second.get(Count.BYTES_FETCHED)).isLessThan(MIB);
    assertThat(checkpoints()).isEmpty();
    assertRestoresExactly();
  }

  @Test
  void theBeginningOfAFileThatChangedSinceIsNotBelieved() throws IOException {
    FileTime time = Files.getLastModifiedTime(huge);
    stopAfter20MiB(this::archive);
    Trees.writeAt(huge, 3L * MIB, new byte[8]);
    Files.setLastModifiedTime(huge, time);
    archive().clean();
    assertRestoresExactly();
  }

  @Test
  void aFileThatShrankSinceIsStoredAtItsNewSize() throws IOException {
    stopAfter20MiB(this::archive);
    Trees.setSize(huge, 17L * MIB);
    archive().clean();
    assertRestoresExactly();
  }

  @Test
  void aCheckpointIsDroppedOnceItIsOldEnough() {
    Instant before = Instant.now().minusSeconds(1);
    stopAfter20MiB(this::archive);
    Instant after = Instant.now().plusSeconds(1);
    assertThat(drop(before, false)).isZero();
    assertThat(drop(after, true)).isOne();
    assertThat(checkpoints()).hasSize(1);
    assertThat(drop(after, false)).isOne();
    assertThat(checkpoints()).isEmpty();
  }

  @Test
  void aTarMemberGoesOnToo() throws IOException {
    byte[] tar = new Tars().file("huge", content).toBytes();
    stopAfter20MiB(() -> archive(tar));
    assertThat(archive(tar).clean().get(Count.BYTES_STORED)).isBetween(8L * MIB, 9L * MIB);
    assertThat(checkpoints()).isEmpty();
    restore().clean();
    assertThat(Files.mismatch(huge, restored.resolve("huge"))).isEqualTo(-1);
  }

  private void stopAfter20MiB(Runnable run) {
    AtomicLong written = new AtomicLong();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("write") && written.addAndGet((int) arguments[2]) > 20 * MIB) {
            throw new BerthException(Errno.EIO, "the store went away");
          }
        };
    assertThatThrownBy(run::run).hasMessage("the store went away");
    beforeCall = (method, arguments) -> {};
  }

  private long drop(Instant limit, boolean dryRun) {
    return inVolume(fs -> Archiver.dropCheckpoints(fs, limit, dryRun));
  }

  private List<DirectoryEntry> checkpoints() {
    return inVolume(
        fs ->
            fs.list(
                ServedFileSystem.of(fs).hiddenDirectory(Name.of("archive-resume")),
                Bytes.EMPTY,
                10));
  }
}
