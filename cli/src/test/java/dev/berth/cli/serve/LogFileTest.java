package dev.berth.cli.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogFileTest {
  @Test
  void followsItsNameThroughEachKindOfRotation(@TempDir Path directory) throws IOException {
    Path path = directory.resolve("access.log");
    try (LogFile log = new LogFile(path)) {
      log.write("one".getBytes(UTF_8));
      Path rotated = Files.move(path, directory.resolve("access.log.1"));
      log.write("two".getBytes(UTF_8));
      assertThat(rotated).hasContent("one");
      assertThat(path).hasContent("two");

      Files.writeString(path, "");
      log.write("three".getBytes(UTF_8));
      assertThat(path).hasContent("three");
    }
    assertThat(Files.getPosixFilePermissions(path)).doesNotContain(PosixFilePermission.OTHERS_READ);
  }
}
