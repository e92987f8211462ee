package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The AWS CLI at its default settings, against a volume in a real Ceph. */
@Tag("external")
class AwsCliTest {
  @TempDir Path directory;

  @Test
  void anArchivedTreeSyncsDownAndUploadsAreRestored() throws IOException {
    for (int i = 0; i < 1100; i++) {
      write("tree/d" + i % 7 + "/e" + i % 3 + "/file " + i + "+%.txt", i);
    }
    write("tree/large", 20 << 20);
    write("up/small", 1024);
    write("up/large", 64 << 20);
    try (CephBucket ceph = new CephBucket()) {
      Program berth =
          Program.berth(directory).withVariables(ceph.variables()).withJavaOptions("-Xmx256m");
      berth.ok("archive", "tree", "/data/run1");
      try (Server server = new Server(berth)) {
        Program aws = aws(server);
        aws.ok("sync", "s3://data/run1", "down");
        assertThat(aws.ok("sync", "s3://data/run1", "down").out()).as("a second sync").isEmpty();
        aws.ok("cp", "--recursive", "up", "s3://data/staged");
        aws.ok("mv", "--recursive", "s3://data/staged", "s3://data/up");
        assertThat(aws.ok("ls", "s3://data/").lines())
            .map(String::strip)
            .containsExactly("PRE run1/", "PRE up/");
        assertThat(server.process.terminate().err()).isEmpty();
      }
      berth.ok("restore", "/data/up", "restored");
    }
    Program diff = Program.of(directory, "diff", "-r");
    assertThat(diff.ok("tree", "down").out()).isEmpty();
    assertThat(diff.ok("up", "restored").out()).isEmpty();
  }

  private Program aws(Server server) {
    return Program.of(directory, "/usr/bin/aws", "--endpoint-url", server.url.toString(), "s3")
        .withVariables(
            Map.of(
                "AWS_ACCESS_KEY_ID", server.accessKey,
                "AWS_SECRET_ACCESS_KEY", server.secretKey,
                "AWS_DEFAULT_REGION", "us-east-1"));
  }

  private void write(String name, int size) throws IOException {
    Path file = directory.resolve(name);
    Files.createDirectories(file.getParent());
    Files.write(file, Server.randomBytes(size));
  }
}
