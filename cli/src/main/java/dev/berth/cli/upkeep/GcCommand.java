package dev.berth.cli.upkeep;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.Text;
import dev.berth.maintenance.Collector;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Gets space back. */
@Command(
    description = {
      "Delete what nothing needs any longer, and repack what is mostly dead.",
      "It runs while others write, and may be killed at any moment."
    })
public final class GcCommand extends Subcommand {
  @Option(
      names = "--grace",
      paramLabel = "TIME",
      description = "Leave objects alone that were stored more recently; 0s is safe. Default: 1h.")
  Duration grace = Cleanup.DEFAULT_GRACE;

  @Option(
      names = "--abandoned-after",
      paramLabel = "TIME",
      description =
          "Remove multipart uploads and archive checkpoints untouched for this long. Default: 7d.")
  Duration abandonedAfter = Cleanup.DEFAULT_ABANDONED_AFTER;

  @Option(names = "--dry-run", description = "Say what would be removed, and remove nothing.")
  boolean dryRun;

  @Override
  protected ExitCode run() {
    tree().requireWholeVolume();
    Cleanup.Result result = new Cleanup(grace, abandonedAfter).run(openForReading(), dryRun);
    List<String> problems = result.store().problems();
    if (json()) {
      out().json(toJson(result));
    } else {
      describe(result);
    }
    problems.forEach(problem -> terminal().warn(problem + "; 'berth fsck' names the files"));
    return problems.isEmpty() ? ExitCode.DONE : ExitCode.PARTIAL;
  }

  private void describe(Cleanup.Result result) {
    Collector.Report store = result.store();
    out()
        .line(
            "%s %s in %d objects. Live file data takes %s."
                .formatted(
                    dryRun ? "Would delete" : "Deleted",
                    Text.size(store.deletedBytes()),
                    store.deletedObjects(),
                    Text.size(store.liveBytes())));
    if (store.repackedObjects() > 0) {
      out()
          .line(
              "%s %s again, from %d of those."
                  .formatted(
                      dryRun ? "Would store" : "Stored",
                      Text.size(store.rewrittenBytes()),
                      store.repackedObjects()));
    }
    if (result.uploads() + result.checkpoints() > 0) {
      out()
          .line(
              "%s %d abandoned uploads and %d archive checkpoints."
                  .formatted(
                      dryRun ? "Would remove" : "Removed", result.uploads(), result.checkpoints()));
    }
  }

  private Json toJson(Cleanup.Result result) {
    Collector.Report store = result.store();
    return new Json()
        .put("dryRun", dryRun)
        .put("liveBytes", store.liveBytes())
        .put("deletedObjects", store.deletedObjects())
        .put("deletedBytes", store.deletedBytes())
        .put("repackedObjects", store.repackedObjects())
        .put("rewrittenBytes", store.rewrittenBytes())
        .put("uploads", result.uploads())
        .put("checkpoints", result.checkpoints())
        .put("problems", store.problems().size());
  }
}
