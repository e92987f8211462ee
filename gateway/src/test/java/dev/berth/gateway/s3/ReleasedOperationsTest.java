package dev.berth.gateway.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a release understood of S3, every later one does. See {@code docs/testing.md}. */
class ReleasedOperationsTest {
  @Test
  void everyOperationKeepsItsParametersAndHeaders() throws IOException {
    List<String> lines =
        Stream.concat(Routes.ALL.stream(), AccessRoutes.ALL.stream())
            .map(
                route ->
                    route.name()
                        + " "
                        + route.method()
                        + " "
                        + String.join(" ", new TreeSet<>(route.understood())))
            .map(String::strip)
            .sorted()
            .toList();
    Files.write(Files.createDirectories(Path.of("target/released")).resolve("s3.txt"), lines);

    assertThat(lines)
        .as("a line may only grow; then copy gateway/target/released/s3.txt")
        .isEqualTo(Files.readAllLines(Path.of("../released/s3.txt")));
  }
}
