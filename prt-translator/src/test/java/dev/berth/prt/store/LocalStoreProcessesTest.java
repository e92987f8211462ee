package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.keys;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class LocalStoreProcessesTest {
  @TempDir Path root;
  private final List<Process> processes = new ArrayList<>();

  @AfterEach
  void endProcesses() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
  }

  private Process start(String name, int count, int repeats) throws IOException {
    Process process = StoreProcess.builder(root, name, count, repeats).start();
    processes.add(process);
    assertThat(process.inputReader().readLine()).isEqualTo("ready");
    return process;
  }

  @Test
  void eachKeyHasOneWinnerAmongProcesses() throws IOException {
    for (int i = 0; i < 3; i++) {
      start("writer" + i, 300, 10);
    }
    for (Process process : processes) {
      process.getOutputStream().close();
    }

    List<String> won = new ArrayList<>();
    try (ObjectStore store = new LocalStore(root)) {
      for (int i = 0; i < 3; i++) {
        for (String key : processes.get(i).inputReader().lines().toList()) {
          assertThat(await(store.get(key))).contains(StoreProcess.content("writer" + i, 10));
          won.add(key);
        }
      }
    }
    assertThat(won).hasSize(300).doesNotHaveDuplicates();
  }

  @Test
  void aKilledWriterLeavesWholeObjectsAndAllThatItAcknowledged() throws Exception {
    Random random = new Random(1);
    byte[] content = StoreProcess.content("pack", 200_000);
    List<String> acknowledged = new ArrayList<>();
    for (int round = 0; round < 4; round++) {
      Process writer = start("pack", 200, 200_000);
      writer.getOutputStream().close();
      acknowledged.add(writer.inputReader().readLine());
      Thread.sleep(random.nextInt(10));
      writer.toHandle().destroyForcibly();
      acknowledged.addAll(writer.inputReader().lines().toList());
    }

    try (ObjectStore store = new LocalStore(root)) {
      assertThat(keys(store, "", "", ObjectStore.MAX_KEYS))
          .containsAll(acknowledged)
          .allSatisfy(key -> assertThat(await(store.get(key))).contains(content));
    }
  }

  @Test
  void loadsNothingOfTheS3Store() throws Exception {
    ProcessBuilder builder = StoreProcess.builder(root, "x", 1, 1);
    builder.command().add(1, "-verbose:class");

    assertThat(StoreProcess.output(builder))
        .contains("dev.berth.prt.store.LocalWriter")
        .doesNotContain("software.amazon", "org.apache.hc", "dev.berth.prt.store.S3");
  }
}
