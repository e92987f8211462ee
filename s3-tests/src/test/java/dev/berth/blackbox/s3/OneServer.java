package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.S3Client;

/** One server for a class of tests, and a new bucket for each. */
abstract class OneServer {
  static Server server;
  static S3Client s3;
  String bucket;

  @BeforeAll
  static void start(@TempDir Path directory) {
    server = new Server(Program.berth(directory));
    s3 = server.s3;
  }

  @BeforeEach
  void makeBucket() {
    bucket = server.newBucket();
  }

  @AfterAll
  static void stop() {
    try (Server stopping = server) {
      assertThat(stopping.process.terminate().err()).isEmpty();
    }
  }
}
