package dev.berth.cli.snapshot;

import dev.berth.cli.ActionCommand;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.UsageException;
import dev.berth.cli.cluster.Rank;
import dev.berth.client.FileType;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.maintenance.Difference;
import dev.berth.maintenance.Snapshot;
import dev.berth.maintenance.Snapshots;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code berth snapshot}. */
@Command(
    description = {
      "Take, list, compare and delete snapshots.",
      "  create PATH NAME  keep the directory PATH as it is now; no data is copied",
      "  list [PREFIX]     show those whose names start with PREFIX",
      "  info NAME         show what one came from",
      "  diff A [B]        list what differs; each is a snapshot, or a path that starts with /",
      "  compact NAME      flatten the layers that jobs have left, for faster reading",
      "  delete NAME       remove one; what was made from it is unharmed",
      "To read one, give any command --snapshot NAME."
    })
public final class SnapshotCommand extends ActionCommand {
  @Option(
      names = "--shard",
      paramLabel = "I/N",
      description = "For compact: do part I, from 0, of N; auto asks Slurm or MPI.")
  @Nullable String shard;

  @Override
  protected ExitCode run() {
    onlyFor("compact", "--shard", shard);
    switch (action) {
      case "create" -> create();
      case "list" -> list();
      case "info" -> info();
      case "diff" -> diff();
      case "compact" -> compact();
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
    Snapshots snapshots = Snapshots.of(openNames());
    Snapshot snapshot = snapshots.get(operands.get(0));
    int layers = snapshots.layers(snapshot.name());
    print(Records.json(snapshot).put("layers", layers), Records.details(snapshot, layers));
  }

  private void diff() {
    expect("A", "[B]");
    if (isPath(0) && operands.size() == 1) {
      throw new UsageException("diff of a path needs a second path or a snapshot");
    }
    Volume tree = openForReading();
    Difference.between(
        side(tree, 0), operands.size() == 2 ? side(tree, 1) : originOf(tree), this::print);
  }

  private boolean isPath(int index) {
    return operands.get(index).startsWith("/");
  }

  private Difference.Side side(Volume tree, int index) {
    return isPath(index)
        ? new Difference.Side(tree, path(index))
        : new Difference.Side(Snapshots.of(tree).open(operands.get(index)), VolumePath.ROOT);
  }

  /** Returns the directory that a snapshot was taken of, in the command's tree. */
  private Difference.Side originOf(Volume tree) {
    Snapshot snapshot = Snapshots.of(tree).get(operands.get(0));
    if (snapshot.job().isPresent() && tree().isLive()) {
      throw new UsageException(
          "'%s' is of the job '%s'; add --job, or name what to compare it with"
              .formatted(snapshot.name(), snapshot.job().get()));
    }
    return new Difference.Side(tree, snapshot.path());
  }

  private void print(Difference difference) {
    String change = difference.kind().name().toLowerCase(Locale.ROOT);
    boolean isDirectory = difference.type() == FileType.DIRECTORY;
    if (json()) {
      out()
          .json(
              new Json()
                  .put("change", change)
                  .put("path", difference.path())
                  .put("directory", isDirectory));
    } else {
      String slash = isDirectory && difference.path().length() > 1 ? "/" : "";
      out().columns(change, difference.path() + slash);
    }
  }

  private void compact() {
    expect("NAME");
    String name = operands.get(0);
    Rank rank = shard == null ? new Rank(0, 1) : Rank.parse(shard, terminal()::variable);
    if (rank.index() >= rank.count()) {
      throw new UsageException("there is no shard " + shard + "; they count from 0");
    }
    Snapshots snapshots = Snapshots.of(openNamesToChange());
    ExecutorService workers = Executors.newCachedThreadPool();
    try {
      long rewritten = snapshots.compact(name, rank.index(), rank.count(), workers);
      int layers = snapshots.layers(name);
      print(
          new Json().put("snapshot", name).put("directories", rewritten).put("layers", layers),
          List.of(
              "Compacted %s: directories rewritten %d, layers left %d"
                  .formatted(name, rewritten, layers)));
    } finally {
      workers.shutdown();
    }
  }

  private void delete() {
    expect("NAME");
    Snapshots.of(openNamesToChange()).delete(operands.get(0));
    print(new Json().put("snapshot", operands.get(0)).put("deleted", true), List.of());
  }
}
