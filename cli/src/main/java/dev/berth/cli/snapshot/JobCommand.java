package dev.berth.cli.snapshot;

import dev.berth.cli.ActionCommand;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.ProcessOwner;
import dev.berth.cli.UsageException;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.gateway.auth.Ids;
import dev.berth.maintenance.Job;
import dev.berth.maintenance.Jobs;
import dev.berth.maintenance.Snapshot;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code berth job}. */
@Command(
    description = {
      "Work in a private tree, then publish or merge it.",
      "  start NAME [--from A,B]  make a private tree, empty or over snapshots",
      "  publish NAME [SNAPSHOT]  make a snapshot of it, by default of the same name",
      "  merge NAME PATH          apply its changes to PATH; conflicts give exit code 3",
      "  list [PREFIX]            show those whose names start with PREFIX",
      "  discard NAME             drop it, with all that is neither published nor merged",
      "To work in one, give any command --job NAME."
    })
public final class JobCommand extends ActionCommand {
  @Option(
      names = "--from",
      paramLabel = "A,B",
      description = "For start: the input snapshots. Where they differ, the earlier wins.")
  @Nullable List<String> from;

  @Option(
      names = "--as",
      paramLabel = "UID:GID[,GID...]",
      description = "For merge: whose permissions apply. Default: this process's user.")
  @Nullable String user;

  @Override
  protected ExitCode run() {
    onlyFor("merge", "--as", user);
    onlyFor("start", "--from", from);
    switch (action) {
      case "start" -> start();
      case "publish" -> publish();
      case "merge" -> {
        return merge();
      }
      case "list" -> list();
      case "discard" -> discard();
      default ->
          throw new UsageException(
              "job takes start, publish, merge, list or discard, not '" + action + "'");
    }
    return ExitCode.DONE;
  }

  private void start() {
    expect("NAME");
    tree().requireWritable();
    List<String> inputs = from == null ? List.of() : List.of(String.join(",", from).split(",", -1));
    Jobs jobs =
        Jobs.of(
            inputs.isEmpty() ? open(volumeOptions().withCreation(tree().creation())) : openNames());
    Job job = jobs.start(operands.get(0), inputs);
    if (inputs.isEmpty() && ProcessOwner.current().uid() != 0) {
      // As in a new volume: its user could not write to a mount of it otherwise.
      try (Volume tree = jobs.open(job.name())) {
        FileSystem fs = tree.fileSystem(Credentials.ROOT);
        fs.setAttributes(fs.root(), ProcessOwner.current().attributes());
      }
    }
    print(Records.json(job), List.of("Started job " + job.name()));
  }

  private void publish() {
    expect("NAME", "[SNAPSHOT]");
    String name = operands.get(0);
    Snapshot made = Jobs.of(openNamesToChange()).publish(name, optional(1).orElse(name));
    print(Records.json(made), List.of(Records.created(made)));
  }

  private ExitCode merge() {
    expect("NAME", "PATH");
    String name = operands.get(0);
    VolumePath target = path(1);
    Credentials credentials = credentials();
    tree().requireWritable();
    Jobs.Merged merged = Jobs.of(openForReading()).merge(name, target, credentials, this::report);
    print(
        new Json()
            .put("job", name)
            .put("path", target.toBytes())
            .put("added", merged.added())
            .put("changed", merged.changed())
            .put("removed", merged.removed())
            .put("conflicts", merged.conflicts()),
        List.of(
            "Merged job %s into %s: %d added, %d changed, %d removed, %d in conflict"
                .formatted(
                    name,
                    target,
                    merged.added(),
                    merged.changed(),
                    merged.removed(),
                    merged.conflicts())));
    return merged.conflicts() == 0 ? ExitCode.DONE : ExitCode.PARTIAL;
  }

  private Credentials credentials() {
    if (user == null) {
      return ProcessOwner.current().credentials();
    }
    try {
      if (user.matches("\\d+:[\\d,]+")) {
        return Ids.parse(user);
      }
    } catch (NumberFormatException e) {
      throw new UsageException("--as takes numbers below 2^32, not '" + user + "'");
    }
    throw new UsageException("--as takes UID:GID, such as 1000:100,27, not '" + user + "'");
  }

  private void report(Jobs.Conflict conflict) {
    String kept = conflict.keptAs().map(path -> "; the job's is kept as " + path).orElse("");
    terminal().warn(conflict.path() + ": " + conflict.reason() + kept);
    if (json()) {
      Json about = new Json().put("path", conflict.path()).put("conflict", conflict.reason());
      conflict.keptAs().ifPresent(path -> about.put("keptAs", path));
      out().json(about);
    }
  }

  private void list() {
    expect("[PREFIX]");
    for (Job job : Jobs.of(openNames()).list(optional(0).orElse(""))) {
      if (json()) {
        out().json(Records.json(job));
      } else {
        out().columns(Records.columns(job));
      }
    }
  }

  private void discard() {
    expect("NAME");
    Jobs.of(openNamesToChange()).discard(operands.get(0));
    print(new Json().put("job", operands.get(0)).put("discarded", true), List.of());
  }
}
