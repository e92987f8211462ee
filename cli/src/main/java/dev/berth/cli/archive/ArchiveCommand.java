package dev.berth.cli.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.archive.Archiver;
import dev.berth.archive.in.Mode;
import dev.berth.archive.run.Shard;
import dev.berth.cli.ExitCode;
import dev.berth.cli.UsageException;
import dev.berth.cli.cluster.Rank;
import dev.berth.cli.snapshot.Records;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumeOptions.Creation;
import dev.berth.client.VolumePath;
import dev.berth.maintenance.Snapshot;
import dev.berth.maintenance.Snapshots;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code berth archive}. */
@Command(
    description = {
      "Copy a directory or a tar file into the volume.",
      "SOURCE's contents become PATH's. A second run sends only what changed, and resumes one that"
          + " was cut off."
    })
public final class ArchiveCommand extends TreeCommand {
  /** Nothing is promised before the end, and each commit costs requests. */
  private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(5);

  @Parameters(
      index = "0",
      paramLabel = "SOURCE",
      description = "A directory, a tar file (plain, gzip, bzip2, zstd), or - for a tar stream.")
  Bytes source = Bytes.EMPTY;

  @Parameters(index = "1", paramLabel = "PATH", description = "The directory in the volume.")
  VolumePath target = VolumePath.ROOT;

  @Option(names = "--dry-run", description = "List what would be done, and change nothing.")
  boolean dryRun;

  @Option(names = "--delete", description = "Delete from PATH what SOURCE no longer has.")
  boolean delete;

  @Option(
      names = "--remove-source",
      description = "Remove each file from SOURCE once it is durable and has been read back.")
  boolean removeSource;

  @Option(
      names = "--shard",
      paramLabel = "I/N",
      description =
          "Archive part I, from 0, of N of a SOURCE that all share; auto asks Slurm or MPI.")
  @Nullable String shard;

  @Option(
      names = "--split",
      paramLabel = "NAME",
      description = "Names the shards' division of SOURCE, which is kept; a new name divides anew.")
  @Nullable String split;

  @Option(
      names = "--publish",
      paramLabel = "NAME",
      description = "End with a snapshot of PATH, if every entry was archived.")
  @Nullable String publish;

  @Override
  protected ExitCode run() {
    ExitCode code = archive();
    if (publish != null && !dryRun) {
      if (code == ExitCode.DONE) {
        takeSnapshot(publish);
      } else {
        terminal()
            .warn(
                "no snapshot was taken, since entries are missing; run it again, or 'berth snapshot create'");
      }
    }
    return code;
  }

  private ExitCode archive() {
    requirePath(source);
    if (!dryRun) {
      tree().requireWritable();
    }
    Mode mode = mode();
    VolumeOptions options =
        volumeOptions()
            .withCommitInterval(COMMIT_INTERVAL)
            .withCreation(dryRun ? Creation.NEVER : tree().creation());
    return transfer(
        dryRun ? Summary.WOULD_ARCHIVE : Summary.ARCHIVED,
        false,
        run -> {
          Archiver archiver = new Archiver(run, opener(options, this::checkName));
          if (source.equals(STREAM)) {
            archiver.archive(tarInput(), target);
          } else {
            archiver.archive(source, target, mode);
          }
        });
  }

  private void checkName(Volume live) {
    if (publish != null) {
      Snapshots.of(live).requireFree(publish);
    }
  }

  private void takeSnapshot(String name) {
    Snapshot made = Snapshots.of(openForReading()).create(target, name);
    if (json()) {
      out().json(Records.json(made));
    } else {
      out().line(Records.created(made));
    }
  }

  @Override
  Optional<Shard> shard() {
    if (shard == null) {
      if (split != null) {
        throw new UsageException("--split needs --shard");
      }
      return Optional.empty();
    }
    if (publish != null) {
      throw new UsageException(
          "a shard cannot know that the others have ended; drop --publish, and run 'berth snapshot create' after them");
    }
    if (removeSource) {
      throw new UsageException(
          "--remove-source would change what other shards have yet to read; run it without --shard once they have ended");
    }
    if (source.equals(STREAM)) {
      throw new UsageException("--shard needs a directory as the source");
    }
    if (STREAM.equals(filesFrom)) {
      throw new UsageException(
          "a launcher may give standard input to one shard only; put the list in a file");
    }
    Rank rank = Rank.parse(shard, terminal()::variable);
    try {
      return Optional.of(
          new Shard(rank.index(), rank.count(), Objects.requireNonNullElse(split, "default")));
    } catch (BerthException e) {
      throw new UsageException(e.getMessage());
    }
  }

  private Mode mode() {
    if (delete && removeSource) {
      throw new UsageException(
          "--delete with --remove-source would delete what the last run moved; drop one of them");
    }
    if (delete && filesFrom != null) {
      throw new UsageException("--delete needs the whole source; drop it or --files-from");
    }
    if ((delete || removeSource) && source.equals(STREAM)) {
      throw new UsageException("--delete and --remove-source need a directory as the source");
    }
    if (delete) {
      return Mode.MIRROR;
    }
    return removeSource ? Mode.MOVE : Mode.COPY;
  }
}
