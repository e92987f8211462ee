package dev.berth.blackbox.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Snapshots, jobs and a store that refuses writes, through the AWS SDK and a real Ceph. */
@Tag("external")
class SnapshotsTest {
  private static final String NO_WRITES =
      """
      {"Version": "2012-10-17", "Statement": [{"Effect": "Deny", "Principal": "*",
        "Action": ["s3:PutObject", "s3:DeleteObject"], "Resource": "arn:aws:s3:::%s/*"}]}
      """;

  @AutoClose private final CephBucket ceph = new CephBucket();
  @TempDir Path directory;
  private Program berth;

  @BeforeEach
  void archive() throws IOException {
    Files.writeString(Files.createDirectories(directory.resolve("tree/out")).resolve("f"), "then");
    berth = Program.berth(directory).withVariables(ceph.variables());
    berth.ok("archive", "tree", "/data", "--publish", "run1");
  }

  @Test
  void aSnapshotIsServedAsItWasBesideAJobThatIsMerged() {
    berth.ok("job", "start", "j", "--from", "run1");
    try (Server job = new Server(berth.withArguments("--job", "j"));
        Server snapshot = new Server(berth.withArguments("--snapshot", "run1"))) {
      assertThat(snapshot.accessKey).isEqualTo(job.accessKey);
      job.s3.putObject(put -> put.bucket("out").key("f"), RequestBody.fromString("now"));
      berth.ok("job", "merge", "j", "/data", "--as", "0:0");

      assertThat(berth.ok("cat", "/data/out/f").out()).isEqualTo("now");
      assertOnlyReads(snapshot);
    }
  }

  @Test
  void readOnlyNeedsNoRightToWrite() {
    ceph.client()
        .putBucketPolicy(put -> put.bucket(ceph.name()).policy(NO_WRITES.formatted(ceph.name())));
    try {
      assertThat(berth.run("mkdir", "/new").code()).as("the store refuses writes").isEqualTo(1);

      Program reader = berth.withArguments("--read-only");
      assertThat(reader.ok("cat", "/data/out/f").out()).isEqualTo("then");
      reader.ok("restore", "--snapshot", "run1", "/", "restored");
      assertThat(directory.resolve("restored/out/f")).hasContent("then");
      try (Server server = new Server(reader.withArguments("--snapshot", "run1"))) {
        assertOnlyReads(server);
        assertThat(server.process.terminate().err()).isEmpty();
      }
    } finally {
      ceph.client().deleteBucketPolicy(delete -> delete.bucket(ceph.name()));
    }
  }

  private static void assertOnlyReads(Server server) {
    assertThat(server.s3.listObjectsV2(list -> list.bucket("out")).contents())
        .map(S3Object::key)
        .containsExactly("f");
    assertThat(new String(server.read("out", "f"), UTF_8)).isEqualTo("then");
    assertThat(server.s3.listMultipartUploads(list -> list.bucket("out")).uploads()).isEmpty();
    assertThat(
            List.<Runnable>of(
                () ->
                    server.s3.putObject(
                        put -> put.bucket("out").key("g"), RequestBody.fromString("no")),
                () -> server.s3.deleteObject(delete -> delete.bucket("out").key("f")),
                () -> server.s3.createMultipartUpload(start -> start.bucket("out").key("g")),
                server::newBucket))
        .map(Server::failure)
        .containsOnly("403 AccessDenied");
  }
}
