package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("external")
class CommandsOnCephTest {
  @AutoClose private final CephBucket bucket = new CephBucket();
  @TempDir Path directory;

  @Test
  void eachCommandSeesWhatTheLastOneDid() {
    try (S3Tap tap = new S3Tap(bucket)) {
      Program berth = Program.berth(directory).withVariables(tap.variables());
      assertThat(berth.ok("mkdir", "-p", "/a/b/c").err()).isEmpty();
      berth.ok("cp", "-r", "/a", "/copy");
      berth.ok("mv", "/a/b", "/moved");
      berth.ok("rm", "-r", "/copy/b/c", "/a");
      assertThat(tap.reset().get("PUT").asInt()).isPositive();
      assertThat(berth.ok("find").lines())
          .containsExactly("/", "/copy", "/copy/b", "/moved", "/moved/c");
      assertThat(tap.counts().get("GET").asInt()).isPositive();
      assertThat(directory).isEmptyDirectory();
    }
  }

  @Test
  void aFailureIsOneLineAndWritesNothing() {
    Program berth = Program.berth(directory).withVariables(bucket.variables());
    assertFails(berth.run("ls"), "volume");
    assertFails(berth.run("init", "--store", "s3://" + bucket.name() + "-none"), "-none");
    assertFails(berth.withVariable("AWS_SECRET_ACCESS_KEY", "wrong").run("init"), bucket.name());
    assertThat(bucket.objects()).isEmpty();
  }

  private static void assertFails(Result result, String cause) {
    assertThat(result.err()).startsWith("berth: ").contains(cause).hasLineCount(1);
    assertThat(result.code()).isEqualTo(1);
  }
}
