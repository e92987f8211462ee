package dev.berth.blackbox.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.S3Tap;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What nodes that hold leases cost while nobody uses them. */
@Tag("external")
class IdleTest {
  private static final Duration WATCH = Duration.ofSeconds(10);

  @AutoClose private final CephBucket bucket = new CephBucket();
  @TempDir Path directory;

  @Test
  void anIdleNodeOnlyReadsAndAtMostOnceASecond() throws InterruptedException {
    Program berth = Program.berth(directory);
    try (S3Tap managersTap = new S3Tap(bucket);
        S3Tap othersTap = new S3Tap(bucket);
        Node manager = new Node(berth.withVariables(managersTap.variables()));
        Node other = new Node(berth.withVariables(othersTap.variables()))) {
      manager.s3.createBucket(request -> request.bucket("data"));
      manager.put("data", "a/key", new byte[1]);
      other.put("data", "b/key", new byte[1]);
      assertThat(other.keys("data")).containsExactly("a/key", "b/key");
      Thread.sleep(2_000);

      long startNanos = System.nanoTime();
      assertThat(managersTap.reset().get("PUT").asInt()).isPositive();
      assertThat(othersTap.reset().get("PUT").asInt()).isPositive();
      Thread.sleep(WATCH.toMillis());
      List<JsonNode> idle = List.of(managersTap.counts(), othersTap.counts());
      long seconds = Duration.ofNanos(System.nanoTime() - startNanos).toSeconds();

      System.out.printf("idle for %d s: manager %s, other %s%n", seconds, idle.get(0), idle.get(1));
      for (JsonNode counts : idle) {
        assertThat(counts.get("total").asLong())
            .as("%s", counts)
            .isEqualTo(counts.get("GET").asLong());
        // A period of whole seconds can hold a request at each end.
        assertThat(counts.get("GET").asLong()).isLessThanOrEqualTo(seconds + 1);
      }
    }
  }
}
