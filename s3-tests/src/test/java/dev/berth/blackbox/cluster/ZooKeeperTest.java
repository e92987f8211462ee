package dev.berth.blackbox.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import dev.berth.blackbox.S3Tap;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes whose leases are in the server of Debian's {@code zookeeper} package. */
@Tag("external")
class ZooKeeperTest {
  private static final byte[] BODY = "bytes".getBytes(UTF_8);

  @TempDir Path directory;

  @Test
  void twoNodesShareAVolumeAndOneOutlivesTheOther() throws IOException {
    int port = S3Tap.freePort();
    String ensemble = "zk://127.0.0.1:" + port + "/berth";
    Program berth = Program.berth(directory).withArguments("--lease-period", "3s");
    try (Running zooKeeper = startZooKeeper(port)) {
      zooKeeper.awaitThat("port " + port, () -> S3Tap.listens(port));
      berth.ok("init", "--leases", ensemble);
      try (Node first = new Node(berth);
          Node second = new Node(berth)) {
        first.s3.createBucket(request -> request.bucket("data"));
        first.put("data", "dir/first", BODY);
        assertThat(second.get("data", "dir/first")).isEqualTo(BODY);
        JsonNode status = berth.ok("status", "--json", "--interval", "10ms").json();
        assertThat(status.get("manager").asText()).contains(ensemble);
        assertThat(status.get("nodes")).hasSize(2);

        assertRefused(berth.run("ls", "--leases", "bucket"), ensemble);
        assertRefused(berth.run("lease-manager"), "ZooKeeper");

        first.process.kill();
        second.put("data", "dir/second", BODY);
        assertThat(berth.ok("ls", "/data/dir").lines()).containsExactly("first", "second");
      }
    }
  }

  private Running startZooKeeper(int port) throws IOException {
    Path config = directory.resolve("zoo.cfg");
    Files.write(
        config,
        List.of(
            "tickTime=500",
            "dataDir=" + directory.resolve("zk"),
            "clientPort=" + port,
            "clientPortAddress=127.0.0.1",
            "admin.enableServer=false"));
    return Program.of(directory, "/usr/share/zookeeper/bin/zkServer.sh")
        .withVariable("JMXDISABLE", "true")
        .start("start-foreground", config.toString());
  }

  private static void assertRefused(Result result, String cause) {
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains(cause).hasLineCount(1);
  }
}
