package dev.berth.cli.cluster;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.ServedVolume;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code berth status}. It has to join the volume to ask, but leaves itself out of the answer. */
@Command(
    description = {
      "Show the lease manager, the nodes, their leases and their request rates.",
      "The exit code is 3 if a node does not answer."
    })
public final class StatusCommand extends Subcommand {
  private static final String ROW = "%-21s %7s %9s %12s %9s  %s";

  @Option(
      names = "--interval",
      paramLabel = "TIME",
      description = "The time between the two samples that give the rates (1s).")
  Duration interval = Duration.ofSeconds(1);

  @Override
  protected ExitCode run() throws InterruptedException {
    if (interval.isZero() || interval.compareTo(Duration.ofHours(1)) > 0) {
      throw new UsageException("--interval must be from 1ms to 1h");
    }
    ServedVolume volume = openForReading();
    Sample first = Sample.of(volume);
    Sample last = first;
    if (!first.others().isEmpty()) {
      TimeUnit.NANOSECONDS.sleep(interval.toNanos() - (System.nanoTime() - first.askedNanos()));
      last = Sample.of(volume);
    }
    if (json()) {
      printJson(first, last);
    } else {
      printTable(first, last);
    }
    List<ClusterStatus.Node> silent =
        last.others().stream().filter(node -> node.counts().isEmpty()).toList();
    for (ClusterStatus.Node node : silent) {
      terminal()
          .warn(
              "%s at %s does not answer; if it is running, check its --advertise"
                  .formatted(node.description(), node.address()));
    }
    return silent.isEmpty() ? ExitCode.DONE : ExitCode.PARTIAL;
  }

  private void printTable(Sample first, Sample last) {
    out().line("Lease manager: " + (last.isManager() ? "none" : last.status().manager()));
    if (last.others().isEmpty()) {
      out().line("No node is using the volume.");
      return;
    }
    out().line("");
    out().line(ROW.formatted("ADDRESS", "LEASES", "LOCAL/s", "FORWARDED/s", "SERVED/s", "NODE"));
    for (ClusterStatus.Node node : last.others()) {
      Optional<Sample.Rates> rates = last.ratesSince(first, node);
      out()
          .line(
              ROW.formatted(
                  node.address(),
                  node.leases(),
                  cell(rates.map(Sample.Rates::local)),
                  cell(rates.map(Sample.Rates::forwarded)),
                  cell(rates.map(Sample.Rates::served)),
                  node.description() + (node.counts().isEmpty() ? " (no answer)" : "")));
    }
  }

  private static String cell(Optional<Double> rate) {
    return rate.map(value -> String.format(Locale.ROOT, "%.1f", value)).orElse("-");
  }

  private void printJson(Sample first, Sample last) {
    Json status = new Json();
    if (!last.isManager()) {
      status.put("manager", last.status().manager());
    }
    out()
        .json(
            status.put(
                "nodes", last.others().stream().map(node -> describe(node, first, last)).toList()));
  }

  private static Json describe(ClusterStatus.Node node, Sample first, Sample last) {
    Json json = new Json().putAll(last.status().describe(node));
    last.ratesSince(first, node)
        .ifPresent(
            rates ->
                json.put("localPerSecond", rates.local())
                    .put("forwardedPerSecond", rates.forwarded())
                    .put("servedPerSecond", rates.served()));
    return json;
  }
}
