package dev.berth.cli.upkeep;

import dev.berth.cli.Terminal;
import dev.berth.cli.Text;
import dev.berth.cli.TreeChoice;
import dev.berth.cli.UsageException;
import dev.berth.client.serving.ServedVolume;
import dev.berth.maintenance.Collector;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags with which a server collects. */
public final class ScheduleFlags {
  @Option(
      names = "--gc-every",
      paramLabel = "TIME",
      description = "Run gc this often, on one of the servers that are told to. Default: never.")
  @Nullable Duration period;

  @Option(names = "--gc-grace", paramLabel = "TIME", description = "As gc's --grace. Default: 1h.")
  Duration grace = Cleanup.DEFAULT_GRACE;

  @Option(
      names = "--gc-abandoned-after",
      paramLabel = "TIME",
      description = "As gc's --abandoned-after. Default: 7d.")
  Duration abandonedAfter = Cleanup.DEFAULT_ABANDONED_AFTER;

  /** Refuses a schedule that could not be kept. */
  public void check(TreeChoice tree) {
    if (period != null && (period.toSeconds() < 1 || period.toDays() > 366)) {
      throw new UsageException("--gc-every must be from 1s to 366d");
    }
    if (period != null && tree.readOnly()) {
      throw new UsageException("--gc-every changes the volume; drop it, or --read-only");
    }
  }

  /** Starts to collect, if that was asked for, until the result is closed. */
  public AutoCloseable start(ServedVolume volume, Terminal terminal) {
    if (period == null) {
      return () -> {};
    }
    Cleanup cleanup = new Cleanup(grace, abandonedAfter);
    Runnable collection =
        () -> {
          Collector.Report report = cleanup.run(volume.live(), false).store();
          report.problems().forEach(problem -> terminal.warn("gc: " + problem));
          terminal.warn(
              "gc deleted %s in %d objects, and stored %s again"
                  .formatted(
                      Text.size(report.deletedBytes()),
                      report.deletedObjects(),
                      Text.size(report.rewrittenBytes())));
        };
    return Schedule.start(
        new Turns(volume.live(), period, Clock.systemUTC()), collection, terminal::warn);
  }
}
