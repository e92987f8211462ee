package dev.berth.cli.released;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Collector;
import dev.berth.maintenance.Finding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a release stored opens, whole, in every later one. See {@code docs/testing.md}. */
class ReleasedVolumesTest {
  private static final Path RELEASED = Path.of("../released/volumes");
  private static final Path CANDIDATES = Path.of("target/released/volumes");

  @TempDir Path scratch;

  static List<Path> released() throws IOException {
    try (Stream<Path> files = Files.list(RELEASED)) {
      return files.filter(file -> file.toString().endsWith(".zip")).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("released")
  void aReleasedVolumeOpensWholeAndCanBeUsed(Path zip) throws Exception {
    verify(zip);
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "encrypted"})
  void soDoesOneThatThisBuildLeavesInACrash(String kind) throws Exception {
    Path zip = Files.createDirectories(CANDIDATES).resolve(kind + ".zip");
    Path store = scratch.resolve("original");
    try (Volume volume = Specimen.make(options(store, zip))) {
      pack(store, zip);
      Files.write(inventoryOf(zip), Inventory.of(volume));
    }
    verify(zip);
  }

  private void verify(Path zip) throws IOException, InterruptedException {
    Path store = scratch.resolve("copy");
    unpack(zip, store);
    List<String> recorded = Files.readAllLines(inventoryOf(zip));
    assertThat(recorded).hasSizeGreaterThan(100);
    try (Volume volume = Volume.open(options(store, zip))) {
      assertThat(Inventory.of(volume)).containsSubsequence(recorded);
      FileSystem fs = volume.fileSystem(Credentials.ROOT);
      fs.create(fs.root(), Name.of("new"), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
      assertThat(Collector.of(volume).collect(Duration.ZERO).problems()).isEmpty();
    }
    try (Volume volume = Volume.open(options(store, zip))) {
      List<Finding> findings = new ArrayList<>();
      Checker.of(volume).check(Checker.Depth.DATA, Checker.Repair.NONE, findings::add);
      assertThat(findings).isEmpty();
      assertThat(Inventory.of(volume))
          .containsSubsequence(recorded)
          .anyMatch(line -> line.startsWith("  /new "));
    }
  }

  private static VolumeOptions options(Path store, Path zip) {
    VolumeOptions options = VolumeOptions.of(store.toString());
    boolean encrypted = zip.getFileName().toString().startsWith("encrypted");
    return encrypted ? options.withPassphrase("the specimen's passphrase") : options;
  }

  private static Path inventoryOf(Path zip) {
    return zip.resolveSibling(zip.getFileName().toString().replace(".zip", ".txt"));
  }

  /** The volume may still be trimming. Objects never change, so equal listings prove a moment. */
  private static void pack(Path store, Path zip) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
        List<Path> files = files(store);
        for (Path file : files) {
          out.putNextEntry(new ZipEntry(store.relativize(file).toString()));
          Files.copy(file, out);
        }
        if (files.equals(files(store))) {
          return;
        }
      } catch (NoSuchFileException | UncheckedIOException e) {
        // An object went while it was being listed or copied.
      }
      assertThat(attempt).as("attempts to find the store at rest").isLessThan(100);
    }
  }

  private static List<Path> files(Path store) throws IOException {
    try (Stream<Path> paths = Files.walk(store)) {
      return paths.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private static void unpack(Path zip, Path store) throws IOException {
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(zip))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        Path file = store.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(in, file);
      }
    }
  }
}
