package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Progress.Count;
import dev.berth.client.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Excluding, listing, dry runs and the speed limit. */
class OptionsTest extends Bench {
  @BeforeEach
  void fill() {
    Stream.of("a.tmp", "keep", "sub/b.tmp", "sub/keep", "sub/deep/file", "scratch/file")
        .forEach(path -> write(path, path));
  }

  @Test
  void excludesApplyToEachCommand() throws IOException {
    excludes = List.of("*.tmp", "/scratch/");
    archive().clean();
    assertThat(storedPaths())
        .containsExactly("keep", "sub/", "sub/deep/", "sub/deep/file", "sub/keep");
    verifyAgainst(source).clean();
    excludes = List.of("sub/deep");
    restore().clean();
    assertThat(Trees.describe(restored)).containsOnlyKeys("", "keep", "sub", "sub/keep");
  }

  @Test
  void aListPicksFilesAndWholeDirectoriesAndNamesWhatIsMissing() {
    only =
        Optional.of(List.of("./sub/deep/", source + "/keep", "sub/deep/file", "no/such", "keep"));
    assertThat(archive().problems).containsOnlyKeys("no/such");
    assertThat(storedPaths()).containsExactly("keep", "sub/", "sub/deep/", "sub/deep/file");
  }

  @Test
  void aStraySpaceInAListIsPointedOut() {
    only = Optional.of(List.of("keep "));
    assertThat(archive().problems.get("keep ")).contains("spaces");
  }

  @ParameterizedTest
  @ValueSource(strings = {"../elsewhere", "/etc/hostname"})
  void aListCannotLeadOutOfTheSource(String path) {
    only = Optional.of(List.of(path));
    assertThatThrownBy(this::archive).hasMessageContaining(path);
    assertThat(store).doesNotExist();
  }

  @Test
  void aDryRunMakesNoVolume() {
    dryRun = true;
    assertThat(archive(Mode.MOVE).clean().planned).contains("SEND sub/keep", "REMOVE_SOURCE keep");
    assertThat(store).doesNotExist();
    assertThat(source.resolve("keep")).exists();
  }

  @Test
  void aDryRunListsWhatTheRealOneDoes() throws IOException {
    archive().clean();
    List<String> before = storedPaths();
    write("keep", "changed");
    Files.delete(source.resolve("scratch/file"));
    Files.delete(source.resolve("scratch"));
    dryRun = true;
    assertThat(archive(Mode.MIRROR).clean().planned)
        .containsExactly("SEND keep", "DELETE scratch/file", "DELETE scratch");
    assertThat(storedPaths()).isEqualTo(before);
    assertThat(restore().clean().planned).hasSameSizeAs(before).contains("RESTORE sub/deep/file");
    assertThat(restored).doesNotExist();
    dryRun = false;
    Outcome real = archive(Mode.MIRROR).clean();
    assertThat(List.of(real.get(Count.FILES), real.get(Count.DELETED))).containsExactly(1L, 2L);
  }

  @Test
  void theSpeedLimitHoldsForAllWorkersTogether() {
    for (int i = 0; i < 8; i++) {
      Trees.write(source.resolve("data" + i), new byte[100_000]);
    }
    bytesPerSecond = 1_000_000;
    long start = System.nanoTime();
    Outcome outcome = archive().clean();
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(700));
    assertThat(outcome.get(Count.BYTES_EXPECTED)).isIn(0L, outcome.get(Count.BYTES_COVERED));
  }

  @Test
  void oneFileIsRestoredAsCpWould() throws IOException {
    archive().clean();
    VolumePath file = VolumePath.of(TARGET + "/sub/keep");
    for (Path target : List.of(home, home.resolve("renamed"))) {
      run(run -> new Restorer(run, this::open).restore(file, Trees.bytes(target))).clean();
    }
    assertThat(home.resolve("keep")).hasContent("sub/keep");
    assertThat(home.resolve("renamed")).hasContent("sub/keep");
  }
}
