package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Mounts of a snapshot and of a job. */
@Tag("external")
class TreesTest {
  @TempDir Path home;

  @Test
  void aProgramReadsASnapshotAndWritesInAJobThatIsMergedWhileMounted() {
    try (Machine machine = new Machine(home, Map.of())) {
      machine.shell(
          """
          mkdir tree; echo first > tree/log
          "$0" archive tree /data --publish in
          "$0" job start j --from in
          """);
      machine.mount("input", "--snapshot", "in");
      machine.mount("work", "--job", "j");
      machine.shell("echo second >> work/log; cp input/log work/copy");

      assertThat(machine.berth.inShell("touch input/new").run().err()).contains("Read-only");
      machine.berth.ok("job", "merge", "j", "/data");
      assertThat(machine.shell("\"$0\" cat /data/log /data/copy; cat input/log").lines())
          .containsExactly("first", "second", "first", "first");
    }
  }
}
