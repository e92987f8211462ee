package dev.berth.cli.cluster;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.cli.serve.MetricsFlag;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ServedVolume;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** A node that does nothing but manage the leases, so that no worker's death ends them all. */
@Command(
    description = {
      "Manage the volume's leases, and do nothing else.",
      "It takes over from the node that does so now, and hands over on SIGINT or SIGTERM. A second"
          + " one stands by."
    })
public final class LeaseManagerCommand extends Subcommand {
  @Mixin MetricsFlag metrics = new MetricsFlag();

  @Override
  protected ExitCode run() {
    metrics.check();
    tree().requireWholeVolume();
    VolumeOptions options = volumeOptions();
    // Opening would refuse too, but only after it had created the volume.
    if (options.leaseService().filter(service -> service.startsWith("zk://")).isPresent()) {
      throw new UsageException("ZooKeeper needs no other lease manager; drop --leases");
    }
    ServedVolume volume =
        open(options.withCreation(VolumeOptions.Creation.IF_MISSING).withDedicatedManager(true));
    MetricsFlag.Watch watch = closeAtEnd(metrics.start(volume, exposure()));
    Sample sample = Sample.of(volume);
    if (json()) {
      out()
          .json(
              watch
                  .addTo(new Json())
                  .put("manager", sample.status().manager())
                  .put("standby", !sample.isManager()));
    } else if (sample.isManager()) {
      out().line("Managing the leases of " + options.store() + " as " + sample.status().manager());
    } else {
      out().line("Standing by while " + sample.status().manager() + " manages the leases");
    }
    if (!json()) {
      watch.announce(out());
    }
    awaitStop();
    return ExitCode.DONE;
  }
}
