package dev.berth.blackbox.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers and commands side by side on the embedded store. */
class NodesTest {
  private static final byte[] BODY = "written over S3".getBytes(UTF_8);

  @TempDir Path directory;
  private Program berth;

  @BeforeEach
  void prepare() {
    berth = Program.berth(directory);
  }

  @Test
  void s3ClientsSeeAnArchiveAtOnce() throws IOException {
    Path file = Files.createDirectories(directory.resolve("source/deep")).resolve("file");
    Files.writeString(file, "first");
    try (Node node = new Node(berth)) {
      node.s3.createBucket(request -> request.bucket("data"));
      node.put("data", "run/own", BODY);
      assertThat(node.keys("data")).containsExactly("run/own");

      berth.ok("archive", "source", "/data/run");
      assertThat(node.keys("data")).containsExactly("run/deep/file", "run/own");
      assertThat(node.get("data", "run/deep/file")).asString(UTF_8).isEqualTo("first");

      Files.writeString(file, "the second");
      berth.ok("archive", "source", "/data/run");
      assertThat(node.get("data", "run/deep/file")).asString(UTF_8).isEqualTo("the second");
      assertThat(berth.ok("cat", "/data/run/own").out()).isEqualTo("written over S3");
    }
  }

  @Test
  void statusShowsWhoForwardsToWhomAndWhoIsSilent() {
    // A silent node stays on the list until its lease runs out.
    Program patient = berth.withArguments("--lease-period", "9s");
    try (Node first = new Node(patient);
        Node second = new Node(patient.withVariable("BERTH_ADVERTISE", "127.0.0.2"))) {
      first.s3.createBucket(request -> request.bucket("data"));
      first.put("data", "key", BODY);
      assertThat(second.get("data", "key")).isEqualTo(BODY);

      JsonNode status = berth.ok("status", "--json", "--interval", "10ms").json();
      assertThat(first.isNamedIn(status.get("manager").asText())).isTrue();
      assertThat(status.get("nodes")).hasSize(2);
      JsonNode leader = status.get("nodes").get(0);
      JsonNode follower = status.get("nodes").get(1);
      assertThat(leader.get("leases").asInt()).isPositive();
      assertThat(leader.get("served").asInt()).isPositive();
      assertThat(follower.get("address").asText()).startsWith("127.0.0.2:");
      assertThat(follower.get("forwarded").asInt()).isPositive();

      second.process.signal("STOP");
      Result silent = berth.run("status", "--lease-period", "2s", "--interval", "10ms");
      assertThat(silent.code()).isEqualTo(3);
      assertThat(silent.lines())
          .filteredOn(second::isNamedIn)
          .singleElement()
          .asString()
          .endsWith("(no answer)");
      assertThat(silent.err()).contains("127.0.0.2:", "--advertise").hasLineCount(1);
    }
  }

  @Test
  void aDedicatedManagerTakesOverAndHandsBack() {
    // Whoever had to wait for a lease to run out would exceed the test's patience.
    Program slow = berth.withArguments("--lease-period", "5m");
    try (Node node = new Node(slow);
        Running manager = slow.start("lease-manager")) {
      manager.awaitOutput("Managing the leases");
      node.s3.createBucket(request -> request.bucket("data"));
      assertThat(slow.ok("status", "--interval", "10ms").lines().get(0))
          .startsWith("Lease manager: process " + manager.process().pid() + " ");

      Result end = manager.terminate();
      assertThat(end.code()).as(end.err()).isZero();
      node.put("data", "key", BODY);
      assertThat(slow.ok("cat", "/data/key").out()).isEqualTo("written over S3");
    }
  }
}
