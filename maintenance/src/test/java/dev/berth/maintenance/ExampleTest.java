package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExampleTest {
  private static String block(String page, String language) {
    int start = page.indexOf("```" + language + "\n") + language.length() + 4;
    return page.substring(start, page.indexOf("```", start));
  }

  @Test
  void theExampleInTheDocsPrintsWhatTheySay(@TempDir Path directory) throws Exception {
    String page = Files.readString(Path.of("../docs/java.md"));
    Path source = Files.writeString(directory.resolve("Example.java"), block(page, "java"));
    Process java =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                source.toString(),
                directory.resolve("store").toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertThat(Site.text(java.getInputStream())).isEqualTo(block(page, "text"));
    assertThat(java.waitFor()).isZero();
  }
}
