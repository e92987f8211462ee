package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("external")
class BenchOnCephTest {
  @AutoClose private final CephBucket bucket = new CephBucket();
  @TempDir Path directory;

  private Result smallObjects(String secretKey) {
    Map<String, String> keys =
        Map.of(
            "BERTH_ACCESS_KEY",
            bucket.variables().get("AWS_ACCESS_KEY_ID"),
            "BERTH_SECRET_KEY",
            secretKey);
    return Program.berth(directory)
        .withVariables(keys)
        .run(
            "bench",
            "s3-objects",
            "--count=50",
            "--prefixes=3",
            "--endpoint=" + bucket.endpoint(),
            "--bucket=" + bucket.name());
  }

  @Test
  void smallObjectsGoStraightToAnEndpointAndAreRemoved() {
    Result result = smallObjects(bucket.variables().get("AWS_SECRET_ACCESS_KEY"));

    assertThat(result.lines()).hasSize(4).allMatch(line -> line.contains(" operations=50 "));
    assertThat(result.code()).isZero();
    assertThat(bucket.objects()).isEmpty();
  }

  @Test
  void aRefusalIsNoResult() {
    Result result = smallObjects("wrong");

    assertThat(result.lines()).isEmpty();
    assertThat(result.err()).contains("403", "SignatureDoesNotMatch");
    assertThat(result.code()).isEqualTo(1);
  }
}
