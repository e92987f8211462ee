package dev.berth.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.Cli;
import dev.berth.client.serving.ClusterStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterCommandsTest {
  @TempDir Path directory;
  private Path store;
  private Cli cli;

  @BeforeEach
  void prepare() {
    store = directory.resolve("store");
    cli = new Cli(store);
  }

  @Test
  void statusLeavesItselfOut() {
    assertThat(cli.run("status").err()).contains("there is no volume");
    cli.ok("init");

    assertThat(cli.ok("status").lines())
        .containsExactly("Lease manager: none", "No node is using the volume.");
    assertThat(cli.ok("status", "--json").lines()).containsExactly("{\"nodes\":[]}");
  }

  @Test
  void ratesAreOfTheTimeBetweenTwoSamples() {
    ClusterStatus.Node steady = node(1, Optional.of(new ClusterStatus.Counts(110, 24, 31)));
    ClusterStatus.Node joined = node(2, Optional.of(new ClusterStatus.Counts(1, 1, 1)));
    ClusterStatus.Node silent = node(3, Optional.empty());
    Optional<ClusterStatus.Counts> before = Optional.of(new ClusterStatus.Counts(10, 20, 30));
    Sample first = new Sample(new ClusterStatus("", List.of(node(3, before), node(1, before))), 0);
    Sample last =
        new Sample(new ClusterStatus("", List.of(steady, joined, silent)), 2_000_000_000L);

    assertThat(last.ratesSince(first, steady)).contains(new Sample.Rates(50, 2, 0.5));
    assertThat(last.ratesSince(first, joined)).isEmpty();
    assertThat(last.ratesSince(first, silent)).isEmpty();
  }

  @Test
  void aBadSettingNamesItsSourceAndCreatesNothing() throws IOException {
    Path config =
        Files.writeString(
            directory.resolve("config"), "relaxed-lookups = true\nleases = etcd://host");
    assertRefused(cli.run("init", "--config", config.toString()), "line 2");
    assertRefused(cli.run("lease-manager", "--leases", "zk://127.0.0.1:1/berth"), "drop --leases");
    assertRefused(cli.run("status", "--interval", "0s"), "--interval");
    assertRefused(cli.variable("BERTH_ADVERTISE", "http://host").run("init"), "BERTH_ADVERTISE");
    cli.ok("init", "--advertise", "127.0.0.1", "--relaxed-lookups", "--leases", "bucket");
  }

  @ParameterizedTest
  @CsvSource({
    ". /t --shard 2/2, from 0 to 1",
    ". /t --shard 0/0, from 1 to 10000",
    ". /t --shard auto, no rank",
    ". /t --shard 0/2 --split a/b, name",
    ". /t --split a, needs --shard",
    ". /t --shard 0/2 --remove-source, without --shard",
    ". /t --shard 0/2 --files-from -, in a file",
    "- /t --shard 0/2, directory",
  })
  void shardsRefuseWhatCannotBeSafe(String arguments, String advice) {
    assertRefused(
        cli.run(("archive " + arguments.replaceFirst("^\\.", directory.toString())).split(" ")),
        advice);
  }

  private void assertRefused(Cli.Result result, String advice) {
    assertThat(result.err()).contains(advice).hasLineCount(1);
    assertThat(result.code()).isEqualTo(2);
    assertThat(store).doesNotExist();
  }

  private static ClusterStatus.Node node(long id, Optional<ClusterStatus.Counts> counts) {
    return new ClusterStatus.Node(id, "process " + id, "127.0.0.1:" + id, 0, false, counts);
  }
}
