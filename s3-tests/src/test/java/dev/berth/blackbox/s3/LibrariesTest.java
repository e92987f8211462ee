package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** Runs the programs in {@code s3-tests/clients}, each of which checks its own results. */
@Tag("external")
class LibrariesTest {
  @TempDir Path directory;

  @OnOneNodeAndTwo
  void boto3(Route route) {
    passes(route.client(directory, "/usr/bin/python3"), "with_boto3.py");
  }

  @OnOneNodeAndTwo
  void javaScriptSdk(Route route) {
    String modules = installed("node_modules").toString();
    passes(route.client(directory, "node").withVariable("NODE_PATH", modules), "with-aws-sdk.cjs");
  }

  @OnOneNodeAndTwo
  void hadoopS3a(Route route) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = Files.readString(installed("hadoop.classpath")).strip();
    passes(
        route.client(directory, java, "-XX:TieredStopAtLevel=1", "-cp", classPath),
        "PartitionedDataSet.java");
  }

  private static void passes(Program interpreter, String source) {
    String path = Checkout.ROOT.resolve("s3-tests/clients").resolve(source).toString();
    assertThat(interpreter.withTimeout(Duration.ofMinutes(5)).ok(path).lines()).endsWith("passed");
  }

  private static Path installed(String name) {
    Path path = Checkout.ROOT.resolve("target/clients").resolve(name);
    assertThat(path).as("what s3-tests/clients/install installs").exists();
    return path;
  }
}
