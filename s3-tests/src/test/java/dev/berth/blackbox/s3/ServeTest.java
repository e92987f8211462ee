package dev.berth.blackbox.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;
import static software.amazon.awssdk.core.sync.RequestBody.fromString;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.S3Object;

/** The server as a process: its start, its end and its death. */
class ServeTest {
  @TempDir Path directory;

  @Test
  void whatWasAcknowledgedSurvivesKillNine() throws IOException {
    byte[] large = Server.randomBytes(6 << 20);
    Server first = new Server(Program.berth(directory));
    String bucket;
    String upload;
    String etag;
    try (first) {
      bucket = first.newBucket();
      upload =
          first
              .s3
              .createMultipartUpload(request -> request.bucket(bucket).key("joined"))
              .uploadId();
      etag =
          first
              .s3
              .uploadPart(
                  request -> request.bucket(bucket).key("joined").uploadId(upload).partNumber(1),
                  fromBytes(large))
              .eTag();
      first.s3.putObject(request -> request.bucket(bucket).key("gone/soon"), fromString("x"));
      first.s3.putObject(request -> request.bucket(bucket).key("large"), fromBytes(large));
      first.s3.deleteObject(request -> request.bucket(bucket).key("gone/soon"));
      first.s3.putObject(
          request -> request.bucket(bucket).key("new/prefix/small"), fromString("last"));
      first.process.kill();
    }
    try (Server second = new Server(Program.berth(directory))) {
      assertThat(second.secretKey).isEqualTo(first.secretKey).hasSize(40);
      long before = storedBytes();
      CompletedPart part = CompletedPart.builder().partNumber(1).eTag(etag).build();
      second.s3.completeMultipartUpload(
          request ->
              request
                  .bucket(bucket)
                  .key("joined")
                  .uploadId(upload)
                  .multipartUpload(all -> all.parts(part)));
      second.s3.copyObject(
          request ->
              request
                  .sourceBucket(bucket)
                  .sourceKey("large")
                  .destinationBucket(bucket)
                  .destinationKey("copy"));
      assertThat(storedBytes() - before)
          .as("completing and copying move no data")
          .isLessThan(100_000);
      assertThat(second.s3.listObjectsV2(request -> request.bucket(bucket)).contents())
          .extracting(S3Object::key)
          .containsExactly("copy", "joined", "large", "new/prefix/small");
      for (String key : List.of("copy", "joined", "large")) {
        assertThat(second.read(bucket, key)).isEqualTo(large);
      }
      assertThat(second.read(bucket, "new/prefix/small")).asString(UTF_8).isEqualTo("last");
    }
  }

  @Test
  void aKeyFromTheEnvironmentIsUsedAndNeverShownAndSigtermHandsTheVolumeOn() {
    Program berth =
        Program.berth(directory)
            .withVariables(Map.of("BERTH_ACCESS_KEY", "admin", "BERTH_SECRET_KEY", "hush-hush"));
    try (Server server = new Server(berth)) {
      String bucket = server.newBucket();
      server.s3.putObject(request -> request.bucket(bucket).key("a/b"), fromString("kept"));
      Result end = server.process.terminate();
      assertThat(end.code()).isZero();
      assertThat(end.err()).isEmpty();
      assertThat(end.out()).contains("AWS_ACCESS_KEY_ID=admin").doesNotContain("hush");
      assertThat(berth.ok("cat", "/" + bucket + "/a/b").out()).isEqualTo("kept");
    }
  }

  @Test
  void aBadStartSaysWhy() throws IOException {
    Program berth = Program.berth(directory);
    Result halfAKey = berth.withVariable("BERTH_ACCESS_KEY", "admin").run("serve", "--listen", "0");
    assertThat(halfAKey.code()).isEqualTo(2);
    assertThat(halfAKey.err()).contains("BERTH_SECRET_KEY");
    assertThat(berth.run("serve", "--listen", "127.0.0.1:70000").code()).isEqualTo(2);
    assertThat(directory).isEmptyDirectory();
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      Result busy = berth.run("serve", "--listen", address);
      assertThat(busy.code()).isEqualTo(1);
      assertThat(busy.err()).hasLineCount(1).contains("cannot listen on " + address);
    }
  }

  private long storedBytes() throws IOException {
    try (Stream<Path> files = Files.walk(directory.resolve("berth-data"))) {
      return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }
}
