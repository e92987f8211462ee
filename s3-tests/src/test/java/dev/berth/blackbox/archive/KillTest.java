package dev.berth.blackbox.archive;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code kill -9}, then the same command again. */
class KillTest extends Workplace {
  private static final int MIB = 1 << 20;

  /** Replay with {@code -Dseed=N}. */
  private static final long SEED = Long.getLong("seed", 1);

  @BeforeEach
  void shortenTheLease() throws IOException {
    Path config = Files.writeString(home.resolve("config"), "lease-period = 1s\n");
    berth = berth.withVariable("BERTH_CONFIG", config.toString());
  }

  @Test
  void killsAtRandomMomentsLoseNothingAndLeaveNoTornFile() throws IOException {
    System.out.println("seed " + SEED);
    Random random = new Random(SEED);
    generate(1000, 40_000, SEED);
    berth.ok("archive", "source/d0", "/acknowledged");
    for (int round = 0; round < 3; round++) {
      try (Running run = berth.start("archive", "source", "/x", "--bwlimit", "1M")) {
        long before = bytesIn("berth-data/d");
        // The first round dies anywhere from start-up on, the others around a commit.
        if (round > 0) {
          run.awaitThat("a pack", () -> bytesIn("berth-data/d") > before);
        }
        LockSupport.parkNanos(
            Duration.ofMillis(random.nextInt(round == 0 ? 2000 : 40 * round * round)).toNanos());
        assertThat(run.kill().code()).isEqualTo(137);
      }
    }
    berth.ok("restore", "/", "partial");
    assertThat(describe("partial/acknowledged")).isEqualTo(describe("source/d0"));
    Map<Path, String> survivors =
        Files.exists(home.resolve("partial/x")) ? describe("partial/x") : new TreeMap<>();
    survivors.values().removeIf(facts -> !facts.contains("bytes"));
    assertThat(describe("source").entrySet()).containsAll(survivors.entrySet());

    JsonNode last = berth.ok("archive", "source", "/x", "--json").json();
    assertThat(last.get("unchanged").asInt()).isEqualTo(survivors.size());
    assertThat(last.get("files").asInt()).isEqualTo(1000 - survivors.size());
    berth.ok("restore", "/x", "restored");
    assertThat(describe("restored")).isEqualTo(describe("source"));
  }

  @Test
  void archiveAndRestoreGoOnInsideAHugeFile() throws IOException {
    write("huge", 128 * MIB, new Random(SEED));
    try (Running run = berth.start("archive", "source", "/x", "--bwlimit", "16M")) {
      // A checkpoint is made at 16 MiB, and the first commit after it makes it durable.
      run.awaitThat("a checkpoint", () -> bytesIn("berth-data/d") > 80 * MIB);
      assertThat(run.kill().code()).isEqualTo(137);
    }
    JsonNode archived = berth.ok("archive", "source", "/x", "--json").json();
    assertThat(archived.get("storedBytes").asLong()).isLessThan(113 * MIB);

    try (Running run = berth.start("restore", "/x", "restored", "--bwlimit", "16M")) {
      run.awaitThat("a draft", () -> bytesIn("restored") > 20 * MIB);
      assertThat(run.kill().code()).isEqualTo(137);
    }
    assertThat(home.resolve("restored/huge")).doesNotExist();
    JsonNode restored = berth.ok("restore", "/x", "restored", "--json").json();
    assertThat(restored.get("fetchedBytes").asLong()).isLessThan(113 * MIB);
    assertThat(Files.mismatch(home.resolve("source/huge"), home.resolve("restored/huge")))
        .isEqualTo(-1);
    assertThat(home.resolve("restored").toFile().list()).containsExactly("huge");
  }
}
