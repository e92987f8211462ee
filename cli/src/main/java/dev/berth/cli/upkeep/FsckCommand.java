package dev.berth.cli.upkeep;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.Text;
import dev.berth.cli.UsageException;
import dev.berth.client.VolumeOptions;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Finding;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Names what is damaged, and repairs it if asked. */
@Command(
    description = {
      "Check the live tree, the snapshots and the jobs, and name each damaged path.",
      "It runs while others write. It exits with 3 if any damage is left."
    })
public final class FsckCommand extends Subcommand {
  @Option(names = "--read-data", description = "Also read and verify every block of data.")
  boolean readData;

  @Option(
      names = "--repair",
      description =
          "Mend what loses nothing, and copy what is readable of the rest to /lost+found.")
  boolean repair;

  @Option(
      names = "--accept-loss",
      description =
          "With --repair: give up what cannot be read of damaged directories, so that gc can run.")
  boolean acceptLoss;

  @Override
  protected ExitCode run() {
    if (acceptLoss && !repair) {
      throw new UsageException("--accept-loss needs --repair");
    }
    if (repair || !tree().isLive()) {
      tree().requireWholeVolume();
    }
    Checker.Repair salvage = acceptLoss ? Checker.Repair.ACCEPT_LOSS : Checker.Repair.SALVAGE;
    Checker.Report report =
        Checker.of(openForReading())
            .check(
                readData ? Checker.Depth.DATA : Checker.Depth.STRUCTURE,
                repair ? salvage : Checker.Repair.NONE,
                this::print);
    summarize(report);
    return report.remaining() == 0 ? ExitCode.DONE : ExitCode.PARTIAL;
  }

  private void print(Finding finding) {
    if (json()) {
      out()
          .json(
              new Json()
                  .put("tree", finding.tree())
                  .put("path", finding.path())
                  .put("problem", finding.problem())
                  .put(
                      "remedy",
                      finding.remedy().name().toLowerCase(Locale.ROOT).replace('_', '-')));
    } else {
      String tree = finding.tree().equals("live") ? "" : finding.tree() + ": ";
      out().line(tree + finding.path() + ": " + finding.problem() + suffix(finding.remedy()));
    }
    out().flush();
  }

  private static String suffix(Finding.Remedy remedy) {
    return switch (remedy) {
      case NONE -> "";
      case SALVAGED -> " [salvaged to /lost+found]";
      case MENDED -> " [mended]";
      case GIVEN_UP -> " [given up]";
    };
  }

  private void summarize(Checker.Report report) {
    if (json()) {
      out()
          .json(
              new Json()
                  .put("trees", report.trees())
                  .put("directories", report.directories())
                  .put("files", report.files())
                  .put("readBytes", report.readBytes())
                  .put("repaired", report.repaired())
                  .put("remaining", report.remaining()));
      return;
    }
    out()
        .line(
            "Checked %s and %s in %s%s: %s%s."
                .formatted(
                    count(report.files(), "file", "files"),
                    count(report.directories(), "directory", "directories"),
                    count(report.trees(), "tree", "trees"),
                    readData ? ", and read " + Text.size(report.readBytes()) : "",
                    report.remaining() == 0
                        ? "clean"
                        : count(report.remaining(), "problem", "problems"),
                    report.repaired() == 0
                        ? ""
                        : " after " + count(report.repaired(), "repair", "repairs")));
    if (report.remaining() > 0) {
      out().flush();
      terminal().warn(nextStep());
    }
  }

  private String nextStep() {
    if (!repair) {
      return "put the objects back if you have copies; else --repair salvages what is readable";
    }
    return "remove or replace damaged files, and delete damaged snapshots"
        + (acceptLoss ? "" : "; --accept-loss gives up what damaged directories have lost");
  }

  private static String count(long number, String one, String many) {
    return number + " " + (number == 1 ? one : many);
  }

  @Override
  protected VolumeOptions adjust(VolumeOptions options) {
    return options.withoutCache();
  }
}
