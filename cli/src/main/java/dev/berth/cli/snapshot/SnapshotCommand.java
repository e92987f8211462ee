package dev.berth.cli.snapshot;

import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.UsageException;
import dev.berth.client.VolumePath;
import dev.berth.maintenance.Snapshot;
import dev.berth.maintenance.Snapshots;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code berth snapshot}. */
@Command(
    description = {
      "Take, list, compare and delete snapshots.",
      "  create PATH NAME  keep the directory PATH as it is now; no data is copied",
      "  list [PREFIX]     show those whose names start with PREFIX",
      "  info NAME         show what one came from",
      "  delete NAME       remove one; what was made from it is unharmed",
      "To read one, give any command --snapshot NAME."
    })
public final class SnapshotCommand extends ActionCommand {
  @Override
  protected ExitCode run() {
    switch (action) {
      case "create" -> create();
      case "list" -> list();
      case "info" -> info();
      case "delete" -> delete();
      default ->
          throw new UsageException(
              "snapshot takes create, list, info, diff, delete or compact, not '" + action + "'");
    }
    return ExitCode.DONE;
  }

  private void create() {
    expect("PATH", "NAME");
    VolumePath directory = path(0);
    tree().requireWritable();
    Snapshot made = Snapshots.of(openForReading()).create(directory, operands.get(1));
    print(Records.json(made), List.of(Records.created(made)));
  }

  private void list() {
    expect("[PREFIX]");
    for (Snapshot snapshot : Snapshots.of(openNames()).list(optional(0).orElse(""))) {
      if (json()) {
        out().json(Records.json(snapshot));
      } else {
        out().columns(Records.columns(snapshot));
      }
    }
  }

  private void info() {
    expect("NAME");
    Snapshot snapshot = Snapshots.of(openNames()).get(operands.get(0));
    print(Records.json(snapshot), Records.details(snapshot));
  }

  private void delete() {
    expect("NAME");
    Snapshots.of(openNamesToChange()).delete(operands.get(0));
    print(new Json().put("snapshot", operands.get(0)).put("deleted", true), List.of());
  }
}
