package dev.berth.cli.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.Cli;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ServedVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Random;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UpkeepCommandsTest {
  @TempDir Path store;
  @TempDir Path source;
  private Cli berth;

  @BeforeEach
  void archive() throws IOException {
    berth = new Cli(store);
    byte[] bytes = new byte[600_000];
    new Random(1).nextBytes(bytes);
    Files.write(source.resolve("big"), bytes);
    Files.writeString(source.resolve("small"), "text");
    berth.ok("archive", source.toString(), "/data");
  }

  @Test
  void gcKeepsToItsGraceAndADryRunChangesNothing() throws IOException {
    berth.ok("rm", "/data/big");
    assertThat(berth.ok("gc", "--json").out()).contains("\"deletedObjects\":0");
    assertThat(berth.ok("gc", "--grace", "0s", "--dry-run").out()).startsWith("Would delete 5");
    assertThat(Files.size(only("d"))).isGreaterThan(600_000);
    assertThat(berth.ok("gc", "--grace", "0s").out())
        .startsWith("Deleted 5")
        .contains("Stored 17 B");
    assertThat(Files.size(only("d"))).isEqualTo(17);
    assertThat(berth.ok("cat", "/data/small").out()).isEqualTo("text");
    assertThat(berth.ok("fsck", "--read-data", "--read-only").out()).endsWith("17 B: clean.\n");
  }

  @Test
  void aDamagedFileIsNamedAndSalvaged() throws IOException {
    byte[] pack = Files.readAllBytes(only("d"));
    pack[300_000] ^= 1;
    Files.write(only("d"), pack);
    berth.ok("fsck");
    Cli.Result found = berth.run("fsck", "--read-data", "--repair", "--json");
    assertThat(found.code()).isEqualTo(3);
    assertThat(found.lines().get(0)).contains("\"path\":\"/data/big\"", "\"remedy\":\"salvaged\"");
    berth.ok("mv", "/lost+found/live/data/big", "/data/big");
    assertThat(berth.ok("cat", "/data/big").outBytes().length()).isEqualTo(600_000);
    berth.ok("fsck", "--read-data");
  }

  @Test
  void aDamagedDirectoryStopsGcUntilItsLossIsAccepted() throws IOException {
    Files.delete(only("e"));
    Cli.Result refused = berth.run("gc", "--grace", "0s");
    assertThat(refused.code()).isOne();
    assertThat(refused.err()).contains("missing", "berth fsck");
    Cli.Result found = berth.run("fsck", "--repair");
    assertThat(found.code()).isEqualTo(3);
    assertThat(found.out()).startsWith("/data: the directory cannot be read whole");
    assertThat(found.err()).contains("--accept-loss");
    assertThat(berth.ok("fsck", "--repair", "--accept-loss").out()).contains("[given up]", "clean");
    berth.ok("gc", "--grace", "0s");
  }

  @Test
  void wrongUsageIsRefused() {
    for (String line :
        List.of(
            "gc --read-only",
            "gc --job j",
            "gc --grace 5",
            "fsck --snapshot s",
            "fsck --accept-loss",
            "fsck --repair --read-only",
            "serve --listen 127.0.0.1:0 --gc-every 0s",
            "serve --listen 127.0.0.1:0 --gc-every 1h --read-only")) {
      assertThat(berth.run(line.split(" ")).code()).as(line).isEqualTo(2);
    }
    assertThat(new Cli(store.resolve("none")).run("gc").err()).contains("there is no volume");
  }

  @Test
  void ofManyServersOneGetsEachTurn() {
    Duration hour = Duration.ofHours(1);
    try (ServedVolume volume = ServedVolume.open(VolumeOptions.of(store.toString()))) {
      LongUnaryOperator winnersAtMinute =
          minute -> {
            Clock clock = Clock.fixed(Instant.ofEpochSecond(60 * minute), ZoneOffset.UTC);
            return IntStream.range(0, 8)
                .parallel()
                .filter(server -> new Turns(volume, hour, clock).take().isEmpty())
                .count();
          };
      // The last two are a clock that is far ahead, and then the right ones again.
      assertThat(LongStream.of(0, 59, 60, 100, 120, 9999, 180).map(winnersAtMinute))
          .containsExactly(1L, 0L, 1L, 0L, 1L, 1L, 1L);
    }
  }

  private Path only(String kind) throws IOException {
    try (Stream<Path> objects = Files.walk(store.resolve(kind))) {
      List<Path> all = objects.filter(Files::isRegularFile).toList();
      assertThat(all).hasSize(1);
      return all.get(0);
    }
  }
}
