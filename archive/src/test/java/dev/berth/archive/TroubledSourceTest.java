package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Progress.Count;
import dev.berth.client.Attributes;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Sources that change, vanish or cannot be read. */
class TroubledSourceTest extends Bench {
  @Test
  void aFileThatChangesOnceIsReadAgain() throws IOException {
    Path file = Trees.write(source.resolve("file"), Trees.random(600_000, 1));
    AtomicInteger writes = new AtomicInteger();
    beforeCall =
        (method, arguments) -> {
          if (method.equals("write") && writes.incrementAndGet() == 2) {
            Trees.writeAt(file, 0, new byte[100]);
          }
        };
    archive().clean();
    assertRestoresExactly();
  }

  @Test
  void aFileThatNeverRestsIsNamedAndItsOldCopyStays() throws IOException {
    write("busy", "old");
    archive().clean();
    Path busy = write("busy", "newer");
    beforeCall =
        (method, arguments) -> {
          if (method.equals("write")) {
            Trees.writeAt(busy, 0, new byte[1]);
          }
        };
    assertThat(archive().problems.get("busy")).contains("changed while it was read");
    assertThat(stored("busy").size()).isEqualTo(3);
  }

  @Test
  void unreadableEntriesAreNamedAndTheRestGoesOn() throws IOException {
    Trees.chmod(write("secret", "text"), 0);
    Trees.chmod(write("closed/file", "text").getParent(), 0);
    write("zebra", "text");
    Outcome outcome = Trees.obeyingModes(this::archive);
    assertThat(outcome.problems).containsOnlyKeys("secret", "closed");
    assertThat(outcome.problems.get("secret")).startsWith("cannot open");
    assertThat(storedPaths()).containsExactly("zebra");
  }

  @Test
  void aFileThatVanishesIsNamed() {
    write("a/first", "text");
    Path doomed = write("b", "text");
    beforeCall =
        (method, arguments) -> {
          if (method.equals("mkdir")) {
            assertThat(doomed.toFile().delete()).isTrue();
          }
        };
    assertThat(archive().problems).containsOnlyKeys("b");
  }

  @Test
  void aMissingSourceMakesNoVolume() throws IOException {
    Files.delete(source);
    assertThatThrownBy(this::archive)
        .isInstanceOf(BerthException.class)
        .hasMessageContaining("source");
    assertThat(store).doesNotExist();
  }

  @Test
  void theStoreIsNeverArchivedRemovedOrRestoredOver() throws IOException {
    write("file", "text");
    store = source.resolve("berth-data");
    Outcome moved = archive(Mode.MOVE).clean();
    assertThat(moved.notices).containsExactly("berth-data is the store itself, and is left out");
    assertThat(moved.get(Count.REMOVED)).isEqualTo(1);
    assertThat(storedPaths()).containsExactly("file");

    inVolume(fs -> fs.mkdirs(VolumePath.of(TARGET + "/berth-data/volume"), Attributes.NONE));
    restored = source;
    restore().clean();
    assertThat(store.resolve("volume")).isRegularFile();

    restored = store.resolve("new/place");
    assertThatThrownBy(this::restore).hasMessageContaining("inside the store");
    assertThat(store.resolve("new")).doesNotExist();
    source = store.resolve("d");
    assertThatThrownBy(() -> archive(Mode.MOVE)).hasMessageContaining("inside the store");
  }
}
