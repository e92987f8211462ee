package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.Counter;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.LocalStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code warm} and the cache, on an encrypted volume. */
class WarmTest {
  private final byte[] noise = new byte[2 << 20];
  @TempDir Path store;
  @TempDir Path source;
  @TempDir Path cache;
  private Cli berth;

  @BeforeEach
  void archive() throws IOException {
    try (LocalStore objects = new LocalStore(store)) {
      Cluster.createEncrypted(objects, new SystemScheduler(), "secret");
    }
    new Random(1).nextBytes(noise);
    Files.write(Files.createDirectory(source.resolve("deep")).resolve("big"), noise);
    Files.writeString(source.resolve("small"), "CANARY");
    Files.createSymbolicLink(source.resolve("link"), Path.of("nowhere"));
    berth = new Cli(store).variable("BERTH_PASSPHRASE", "secret");
    berth.ok("archive", source.toString(), "/data");
  }

  @Test
  void aVolumeThatIsOpenAlreadyFindsWhatIsWarmedStillEncrypted() throws IOException {
    try (ServedVolume volume = ServedVolume.open(options().withCacheDirectory(cache))) {
      assertThat(warm("/data").out()).startsWith("Warmed 2 files: 2.0 MiB in " + cache);
      assertThat(warm("/data", "--json").out()).contains("\"files\":2", "\"fetchedBytes\":0");
      assertThat(read(volume, "/data/deep/big", 0, noise.length)).isEqualTo(Bytes.of(noise));
      assertThat(volume.counters().get(Counter.DISK_CACHE_MISSES)).isZero();
      assertThat(volume.traffic().bytesRead()).isLessThan(10_000);
    }
    try (Stream<Path> files = Files.walk(cache)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(Files.readString(file, ISO_8859_1).contains("CANARY")).isFalse();
      }
    }
  }

  @Test
  void verifyDoesNotTakeTheCacheForTheStore() throws IOException {
    warm("/data");
    try (Stream<Path> packs = Files.list(store.resolve("d"))) {
      for (Path pack : packs.toList()) {
        FileTime stored = Files.getLastModifiedTime(pack);
        byte[] bytes = Files.readAllBytes(pack);
        bytes[bytes.length / 2] ^= 1;
        Files.setLastModifiedTime(Files.write(pack, bytes), stored);
      }
    }

    assertThat(berth.run("verify", "/data", "--cache-dir", cache.toString()).err())
        .contains("checksum");
  }

  @Test
  void aRangedReadFetchesOnlyItsBlock() throws IOException {
    try (ServedVolume volume = ServedVolume.open(options())) {
      assertThat(read(volume, "/data/deep/big", 1_500_000, 10))
          .isEqualTo(Bytes.of(noise, 1_500_000, 1_500_010));
      assertThat(volume.traffic().bytesRead()).isBetween(256L << 10, 400L << 10);
    }
  }

  @Test
  void blocksThatHaveBeenRepackedAreFound() throws IOException {
    berth.ok("rm", "-r", "/data/deep");
    berth.ok("gc", "--grace", "0s");
    Cli.Result partly = warm("/data", "/none", "--json");
    assertThat(partly.code()).isEqualTo(3);
    assertThat(partly.out()).contains("\"files\":1", "\"fetchedBytes\":56");
    try (ServedVolume volume = ServedVolume.open(options().withCacheDirectory(cache))) {
      assertThat(read(volume, "/data/small", 0, 6)).isEqualTo(Bytes.utf8("CANARY"));
      assertThat(volume.counters().get(Counter.DISK_CACHE_HITS)).isOne();
    }
  }

  @Test
  void aCacheThatCannotBeIsRefusedOrPassedOver() {
    Map.of(
            List.of("warm", "/data"), "give --cache-dir",
            List.of("ls", "--cache-size", "1G"), "needs --cache-dir",
            List.of("ls", "--cache-dir", cache.toString(), "--cache-size", "1M"), "16 MiB",
            List.of("ls", "--cache-dir", store + "/cache"), "inside the store",
            List.of("ls", "--cache-dir", cache + "/~/cache"), "no shell has expanded",
            List.of("warm", "/data", "--cache-dir", source + "/small"), "is not a directory")
        .forEach(
            (line, error) -> {
              Cli.Result result = berth.run(line.toArray(String[]::new));
              assertThat(result.err()).contains(error);
              assertThat(result.code()).isNotZero();
            });
    assertThat(berth.ok("cat", "/data/small", "--cache-dir", source + "/small").out())
        .isEqualTo("CANARY");
  }

  private Cli.Result warm(String... arguments) {
    Stream<String> command = Stream.of("warm", "--cache-dir", cache.toString());
    return berth.run(Stream.concat(command, Stream.of(arguments)).toArray(String[]::new));
  }

  private VolumeOptions options() {
    return VolumeOptions.of(store.toString()).withPassphrase("secret");
  }

  private static Bytes read(ServedVolume volume, String path, long offset, int length)
      throws IOException {
    FileSystem fs = volume.fileSystem(Credentials.ROOT);
    return Bytes.of(
        fs.content(fs.resolve(VolumePath.of(path))).stream(offset, length).readAllBytes());
  }
}
