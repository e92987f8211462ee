package dev.berth.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs each workload small. It checks what is counted and what is left behind, and no time. */
class BenchTest {
  @TempDir Path home;
  private Cli cli;
  private Path local;

  @BeforeEach
  void layOut() throws IOException {
    cli = new Cli(home.resolve("store"));
    local = Files.createDirectory(home.resolve("local"));
  }

  private Cli.Result run(String arguments) {
    return cli.run(("bench " + arguments).split(" "));
  }

  /** Returns the phases by name. */
  private Map<String, JsonNode> bench(String arguments) throws IOException {
    Map<String, JsonNode> phases = new LinkedHashMap<>();
    for (String line : cli.ok(("bench --json " + arguments).split(" ")).lines()) {
      JsonNode phase = new ObjectMapper().readTree(line);
      phases.put(phase.get("phase").asText(), phase);
    }
    assertThat(cli.ok("ls", "/").out()).isEmpty();
    return phases;
  }

  @Test
  void aDirectoryOfManyRunsKeepsItsLookupsShort() throws IOException {
    Map<String, JsonNode> phases = bench("directory --count 30000 --order random --memory 16M");

    assertThat(phases).containsKeys("create 10/10", "list", "readdir", "remove");
    assertThat(phases.get("lookup").get("blocksEach").asDouble()).isBetween(0.1, 1.1);
    assertThat(phases.get("miss").get("blocksEach").asDouble()).isLessThan(0.05);
    assertThat(phases.get("tables").get("writeAmplification").asDouble()).isBetween(2.0, 6.0);
  }

  @Test
  void theSharesOfASharedDirectoryAreOfAllCreates() throws IOException {
    JsonNode phase = bench("shared-directory --count 200 --nodes 2 --threads 16").get("create");

    assertThat(phase.get("share0").asDouble() + phase.get("share1").asDouble())
        .isBetween(0.999, 1.001);
  }

  @Test
  void bothLayoutsOfRecordsAreVerified() throws IOException {
    Map<String, JsonNode> phases = bench("ior-hard --count 21");

    assertThat(phases.get("shared-file").has("ofFilePerNode")).isTrue();
    assertThat(phases.get("verify shared-file").get("bytes").asLong()).isEqualTo(21 * 47_008);
  }

  @Test
  void theWorkloadsOfFilesRunOnAVolume() throws IOException {
    assertThat(bench("mdtest-easy --count 50").keySet())
        .containsExactly("create", "stat", "delete");
    assertThat(bench("mdtest-hard --count 31 --threads 4 --nodes 2").keySet())
        .containsExactly("write", "stat", "read", "delete");
    assertThat(bench("large-files --size 2500K").get("read").get("bytes").asLong())
        .isEqualTo(2500 << 10);
  }

  @Test
  void aMountedDirectoryNeedsNoVolume() {
    Cli.Result result = run("mdtest-hard --count 40 --dir " + local + " --dir " + local);

    assertThat(result.lines()).hasSize(4).allMatch(line -> line.contains(" operations=40 "));
    assertThat(local).isEmptyDirectory();
    assertThat(home.resolve("store")).doesNotExist();
  }

  @Test
  void wrongBytesFailTheRunWhichStillTidiesUp() {
    String damage = "printf 12345678 | dd of=\"$(echo '%s'/*/file.0)\" conv=notrunc status=none";
    Cli.Result result =
        cli.run(
            "bench",
            "large-files",
            "--size=1K",
            "--dir=" + local,
            "--remount",
            damage.formatted(local));

    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("file.0 is not what was written");
    assertThat(local).isEmptyDirectory();
  }

  @Test
  void anArchiveIsRestoredAndBothCopiesAreRemoved() throws IOException {
    Path source = Files.createDirectories(home.resolve("source/below")).getParent();
    Files.writeString(source.resolve("below/file"), "12345");

    Map<String, JsonNode> phases = bench("archive --source " + source + " --restore-in " + local);

    assertThat(phases.get("archive again").get("bytes").asLong()).isZero();
    assertThat(phases.get("restore").get("bytes").asLong()).isEqualTo(5);
    assertThat(local).isEmptyDirectory();
  }

  @Test
  void wrongUsageIsRefusedBeforeAnythingIsMade() {
    Map.of(
            "iozone",
            "there is no workload 'iozone'",
            "directory --nodes 2",
            "directory does not take --nodes",
            "directory --count 0",
            "--count must be from 1",
            "directory --order up",
            "--order must be sequential or random",
            "directory --snapshot s",
            "drop --snapshot",
            "mdtest-hard --size 1T",
            "--size must be from 0",
            "mdtest-easy --remount true",
            "--remount needs --dir",
            "s3-objects",
            "needs an --endpoint",
            "archive",
            "needs a directory as its --source",
            "mdtest-easy --dir " + local + " --dir " + home,
            "are not mounts of one directory")
        .forEach(
            (arguments, problem) -> {
              Cli.Result result = run(arguments);
              assertThat(result.err()).contains(problem);
              assertThat(result.code()).isEqualTo(2);
            });
    assertThat(local).isEmptyDirectory();
    assertThat(home.resolve("store")).doesNotExist();
  }
}
