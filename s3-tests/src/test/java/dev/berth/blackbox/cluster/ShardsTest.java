package dev.berth.blackbox.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Several {@code berth archive} processes that fill one tree at once. */
class ShardsTest {
  /** Starts the tasks of a job step on this machine, with the variables that Slurm gives them. */
  private static final String SRUN =
      """
      #!/bin/bash
      while [[ $1 == --* ]]; do shift; done
      for rank in 0 1 2; do
        SLURM_PROCID=$rank SLURM_STEP_NUM_TASKS=3 SLURMD_NODENAME=127.0.0.$((rank + 1)) "$@" &
        tasks+=($!)
      done
      for task in "${tasks[@]}"; do wait "$task" || code=$?; done
      exit "${code-0}"
      """;

  private static final String FILL =
      """
      for d in {1..12}; do
        mkdir -p source/d$d/deep
        for f in {1..8}; do head -c $((d * f * 300)) /dev/urandom > source/d$d/deep/f$f; done
        ln source/d1/deep/f1 source/d$d/link
        chmod 750 source/d$d
      done
      touch -d '2001-02-03 04:05:06.789' source source/d*
      """;

  @TempDir Path directory;
  private Program berth;

  @BeforeEach
  void prepare() throws IOException {
    Path srun = Files.createDirectory(directory.resolve("bin")).resolve("srun");
    Files.writeString(srun, SRUN);
    assertThat(srun.toFile().setExecutable(true)).isTrue();
    berth = Program.berth(directory);
    berth.inShell(FILL).ok();
  }

  @Test
  void theSlurmScriptArchivesASharedTreeInShards() {
    Result result = job().ok("source", "/data/run", "--json");

    assertThat(result.err()).isEmpty();
    List<Integer> files =
        result.jsonLines().stream().map(shard -> shard.get("files").asInt()).toList();
    assertThat(result.jsonLines())
        .extracting(shard -> shard.get("shard").asText())
        .containsExactlyInAnyOrder("0/3", "1/3", "2/3");
    assertThat(files).hasSize(3).allMatch(count -> count > 20);
    assertThat(files.stream().mapToInt(count -> count).sum()).isEqualTo(12 * 9);
    berth.ok("restore", "/data/run", "restored");
    assertThat(describe("restored")).isEqualTo(describe("source"));
  }

  @Test
  void theSlurmScriptMergesEachNodesOwnBuffer() {
    berth
        .inShell(
            """
            rm source/d*/link
            for rank in 0 1 2; do
              cp -a source node$rank
              find node$rank -type f -name "f[^$((rank + 1))$((rank + 4))$((rank + 7))]" -delete
            done
            touch -d 2002-02-02 {source,node?}/{,d*,d*/deep}
            """)
        .ok();
    // Here all three tasks see one disk, so each is led to a buffer of its own.
    berth
        .inShell(
            "printf '#!/bin/sh\\ncd node$SLURM_PROCID && exec \"%s\" \"$@\"\\n' \"$0\" > bin/own; chmod +x bin/own")
        .ok();

    Result result = job().withVariable("BERTH", "own").ok("--local", ".", "/data/run");

    assertThat(result.err()).isEmpty();
    berth.ok("restore", "/data/run", "restored");
    assertThat(describe("restored")).isEqualTo(describe("source"));
  }

  @Test
  void theSlurmScriptAdvertisesTheNodesName() {
    Result result = job().withVariable("BERTH", "echo").ok("a b", "/data/run");

    assertThat(result.lines())
        .hasSize(3)
        .contains("archive --advertise 127.0.0.2 --shard auto --split job-77 a b /data/run");
  }

  @Test
  void theSlurmScriptTakesTheStoreAsAFlag() {
    Program job = job().withVariables(Map.of("BERTH", "echo", "BERTH_STORE", ""));

    assertThat(job.ok("source", "/run", "--store", "s3://b/v").lines()).hasSize(3);
    assertThat(job.run("source", "/run").err()).contains("set BERTH_STORE");
  }

  @Test
  @Tag("external")
  void theNodesOwnDisksAreNotTakenForOneSharedTree() {
    String script =
        """
        for rank in 0 1; do
          mkdir disk$rank; mount -t tmpfs none disk$rank; touch disk$rank/{a,b}$rank
          stat -c %i disk$rank
          "$0" archive --shard $rank/2 disk$rank /data/run
        done
        """;
    String launcher = Checkout.launcher().toString();
    Result result = Program.of(directory, "unshare", "-m", "bash", "-c", script, launcher).run();

    assertThat(result.lines()).hasSize(3).endsWith(result.lines().get(0));
    assertThat(result.lines().get(1)).startsWith("Shard 0/2: Archived 1 file");
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("made from another directory");
  }

  private Program job() {
    return Program.of(directory, Checkout.ROOT.resolve("scripts/archive.sbatch").toString())
        .withVariable("PATH", directory.resolve("bin") + ":" + System.getenv("PATH"))
        .withJavaOptions(Checkout.quickStart())
        .withVariable("BERTH", Checkout.launcher().toString())
        .withVariable("BERTH_STORE", directory.resolve("berth-data").toString())
        .withVariable("SLURM_JOB_ID", "77");
  }

  private List<String> describe(String tree) {
    return berth
        .inShell(
            "cd " + tree + "; find -printf '%p %y %m %n %T@\\n' -type f -exec cksum {} + | sort")
        .ok()
        .lines();
  }
}
