package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What only a real process shows: its arguments, streams, signals and start-up. */
class ProcessTest {
  @TempDir Path directory;
  private Program berth;

  @BeforeEach
  void prepare() {
    berth = Program.berth(directory).withTimeout(Duration.ofMinutes(1));
  }

  @Test
  void namesSurviveAnyLocale() {
    Program script =
        berth.inShell(
            """
            "$0" --store $'st\\303\\266re' mkdir $'/caf\\351' $'/caf\\303\\251' &&
            "$0" --store $'st\\303\\266re' ls
            """);
    Result result = script.withVariable("LC_ALL", "C").ok();
    assertThat(result.lines()).containsExactly("caf\\xe9", "café");
    assertThat(result.err()).isEmpty();
  }

  @Test
  void aStoreThatJavaCannotSpellIsRefused() {
    String script =
        "mkdir $'\\377' && cd $'\\377' && \"$0\" init; echo $?; rmdir \"$PWD\"; ls -A ~";
    Result result = berth.inShell(script).ok();
    assertThat(result.lines()).containsExactly("2");
    assertThat(result.err()).contains("is not UTF-8");
  }

  @Test
  void aClosedPipeIsQuietAndAFullDiskIsNot() {
    makeMoreThanAPipeHolds();
    Result closed = berth.inShell("\"$0\" find | head -n 1").run();
    assertThat(closed).isEqualTo(new Result(141, "/\n", ""));
    Result full = berth.inShell("\"$0\" ls -d >/dev/full").run();
    assertThat(full.code()).isEqualTo(1);
    assertThat(full.err()).contains("cannot write to standard output").hasLineCount(1);
  }

  @Test
  void aSignalGivesTheVolumeUpAtOnce() {
    makeMoreThanAPipeHolds();
    // The reader stops after one line, so the signal finds berth blocked in a write. Had it kept
    // the volume, the next command would wait for an hour.
    String script =
        """
        mkfifo pipe; "$0" find --lease-period 1h >pipe & exec 3<pipe
        read -r -u 3; kill -TERM $!; wait $!; echo $?
        "$0" ls -d
        """;
    assertThat(berth.inShell(script).run()).isEqualTo(new Result(0, "143\n/\n", ""));
  }

  @Test
  void mkdirHonoursTheUmaskAndTheUser() throws IOException {
    Result made = berth.inShell("umask 027; \"$0\" mkdir --json /a").ok();
    assertThat(made.json().get("mode").asText()).isEqualTo("0750");
    assertThat(made.json().get("uid").asInt()).isEqualTo(Files.getAttribute(directory, "unix:uid"));
    assertThat(directory.resolve("berth-data")).isNotEmptyDirectory();
  }

  @Test
  void lsLoadsNoLibraryThatItDoesNotNeed() throws IOException {
    berth.ok("mkdir", "/a");
    berth.withVariable("BERTH_JAVA_OPTS", "-Xlog:class+load:file=classes").ok("ls", "-l");
    assertThat(Files.readAllLines(directory.resolve("classes")))
        .anyMatch(line -> line.contains(" dev.berth.cli.tree.LsCommand "))
        .filteredOn(
            line ->
                line.matches(
                    ".* (io.undertow|com.sun.jna|com.fasterxml|software.amazon|org.mapdb)\\..*"))
        .isEmpty();
  }

  private void makeMoreThanAPipeHolds() {
    Stream<String> paths = IntStream.range(0, 1500).mapToObj("/%0250d"::formatted);
    berth.ok(Stream.concat(Stream.of("mkdir"), paths).toArray(String[]::new));
  }
}
