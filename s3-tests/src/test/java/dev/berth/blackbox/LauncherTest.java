package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When the launcher builds. Scripts stand in for Maven and Java, in a checkout of one source. */
class LauncherTest {
  @TempDir Path directory;
  private Path checkout;
  private Path source;
  private Program berth;

  @BeforeEach
  void layOutACheckout() throws IOException {
    checkout = Files.createDirectory(directory.resolve("check out"));
    source = Files.createDirectories(checkout.resolve("cli/src/main")).resolve("Main.java");
    for (Path file :
        List.of(source, checkout.resolve("pom.xml"), checkout.resolve("cli/pom.xml"))) {
      Files.createFile(file);
    }
    Path launcher = checkout.resolve("berth");
    Files.copy(Checkout.ROOT.resolve("berth"), launcher, StandardCopyOption.COPY_ATTRIBUTES);
    Path bin = Files.createDirectory(directory.resolve("bin"));
    Path link = Files.createSymbolicLink(bin.resolve("berth"), bin.relativize(launcher));
    script(bin.resolve("java"), "printf '%s\\n' $$ \"$@\"");
    script(
        bin.resolve("mvn"),
        """
        echo built >>builds; echo chatter; cat
        mkdir -p cli/target; touch cli/target/berth.jar; sleep 0.2
        [ ! -e edit ] || { rm edit; touch cli/src/main/Main.java cli/target/berth.jar; }
        [ ! -e broken ] || { echo '[ERROR] it is broken'; exit 1; }
        """);
    berth =
        Program.of(directory, link.toString())
            .withVariable("PATH", bin + ":" + System.getenv("PATH"))
            .withVariable("JAVA_HOME", directory.toString());
  }

  @Test
  void becomesTheJvmAndPassesEverythingOn() {
    try (Running running = berth.withVariable("BERTH_JAVA_OPTS", "-Xmx1g *").start("a b", "")) {
      Result result = running.await();
      assertThat(result.lines())
          .startsWith(String.valueOf(running.process().pid()))
          .contains("-Xmx1g", "*")
          .doesNotContain("chatter")
          .endsWith("a b", "");
      assertThat(result.err()).isEqualTo("berth: building...\n");
    }
  }

  @Test
  void buildsOnceWhenTwoStartTogether() throws IOException {
    try (Running first = berth.start();
        Running second = berth.start()) {
      assertThat(List.of(first.await().code(), second.await().code())).containsOnly(0);
    }
    assertThat(berth.ok().err()).isEmpty();
    assertThat(builds()).isEqualTo(1);
  }

  @Test
  void buildsAgainAfterAnEditOrARemoval() throws IOException {
    berth.ok();
    Files.writeString(source, "edited");
    berth.ok();
    Files.delete(source);
    berth.ok();
    assertThat(builds()).isEqualTo(3);
  }

  @Test
  void buildsAgainAfterAnEditDuringTheBuild() throws IOException {
    Files.createFile(checkout.resolve("edit"));
    berth.ok();
    berth.ok();
    assertThat(builds()).isEqualTo(2);
  }

  @Test
  void aBuildByHandIsFresh() throws IOException {
    Path jar = Files.createDirectory(checkout.resolve("cli/target")).resolve("berth.jar");
    Files.setLastModifiedTime(Files.createFile(jar), FileTime.from(Instant.now()));
    assertThat(berth.ok().err()).isEmpty();
  }

  @Test
  void neverRunsAFailedBuild() throws IOException {
    Files.createFile(checkout.resolve("broken"));
    for (int attempt = 0; attempt < 2; attempt++) {
      Result result = berth.run();
      assertThat(result.code()).isEqualTo(1);
      assertThat(result.out()).isEmpty();
      assertThat(result.err()).contains("it is broken", "the build failed").hasLineCount(3);
    }
  }

  @Test
  void namesAMissingJdk() {
    Result result = berth.withVariable("JAVA_HOME", "/no/jdk").run();
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("cannot find /no/jdk/bin/java");
  }

  private int builds() throws IOException {
    return Files.readAllLines(checkout.resolve("builds")).size();
  }

  private static void script(Path file, String body) throws IOException {
    Files.writeString(file, "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
  }
}
