package dev.berth.cli.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Settings;
import dev.berth.archive.run.Shard;
import dev.berth.cli.Converters;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Subcommand;
import dev.berth.cli.TreeChoice;
import dev.berth.cli.UsageException;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the three commands share: the choice of entries, the speed, the bar and the summary. */
abstract class TreeCommand extends Subcommand {
  /** Stands for standard input or output. */
  static final Bytes STREAM = Bytes.utf8("-");

  private static final int MAX_THREADS = 128;

  /** In a directory that another shard leads each file waits for a commit, which many can share. */
  private static final int SHARD_THREADS = 32;

  @Option(
      names = "--exclude",
      paramLabel = "PATTERN",
      description = "Leave out entries that match, such as '*.tmp' or /scratch/. Repeatable.")
  List<Bytes> excludes = new ArrayList<>();

  @Option(
      names = "--files-from",
      paramLabel = "FILE",
      description = "Cover only the relative paths in FILE, one a line; - is standard input.")
  @Nullable Bytes filesFrom;

  @Option(names = "--from0", description = "The paths in FILE end in NUL, as from find -print0.")
  boolean from0;

  @Option(
      names = "--bwlimit",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description = "Move at most this much file data a second, such as 50M.")
  long bytesPerSecond;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "How many files to work on at once (two a core, at most 32).")
  @Nullable Integer threads;

  private volatile boolean ended;

  final Supplier<Volume> opener(VolumeOptions options) {
    return opener(options, live -> {});
  }

  /**
   * A run closes the trees that it is given, and reports how that went. Only a signal cuts in.
   *
   * @param check may refuse the volume before the run has done anything to it
   */
  final Supplier<Volume> opener(VolumeOptions options, Consumer<Volume> check) {
    TreeChoice tree = tree();
    return () -> {
      Volume live = Volume.open(options);
      AtomicBoolean handedOver = new AtomicBoolean();
      closeAtEnd(
          () -> {
            if (!ended || !handedOver.get()) {
              live.close();
            }
          });
      check.accept(live);
      handedOver.set(tree.isLive());
      try {
        return tree.open(live);
      } catch (BerthException e) {
        // To a dry run ENOENT would mean that there is no volume yet.
        throw e.errno() == Errno.ENOENT ? new BerthException(Errno.EINVAL, e.getMessage(), e) : e;
      }
    };
  }

  /** Does the work as one run, shows it, and returns the exit code. */
  final ExitCode transfer(Summary summary, boolean outIsData, Consumer<Run> work) {
    if (threads != null && (threads < 1 || threads > MAX_THREADS)) {
      throw new UsageException("--threads must be from 1 to " + MAX_THREADS);
    }
    if (from0 && filesFrom == null) {
      throw new UsageException("--from0 needs --files-from");
    }
    Progress progress = new Progress();
    Report report = closeAtEnd(new Report(terminal(), progress, json(), outIsData));
    try (report) {
      work.accept(newRun(summary.isDry(), progress, report));
    } finally {
      ended = true;
    }
    report.summarize(summary, shard());
    return progress.get(Progress.Count.PROBLEMS) == 0 ? ExitCode.DONE : ExitCode.PARTIAL;
  }

  private Run newRun(boolean dry, Progress progress, Report report) {
    String store = volumeOptions().store();
    Optional<Shard> shard = shard();
    Settings settings =
        new Settings(
            excludes,
            Optional.ofNullable(filesFrom)
                .map(file -> closeAtEnd(new PathList(file, terminal().in(), from0))),
            dry,
            bytesPerSecond,
            store.startsWith("s3://") ? Optional.empty() : Optional.of(Bytes.utf8(store)),
            Objects.requireNonNullElse(
                threads, shard.isPresent() ? SHARD_THREADS : Settings.DEFAULT_THREADS),
            shard);
    try {
      return new Run(settings, progress, report);
    } catch (BerthException e) {
      throw new UsageException(e.getMessage());
    }
  }

  Optional<Shard> shard() {
    return Optional.empty();
  }

  /** Returns standard input for a tar stream. */
  final InputStream tarInput() {
    if (STREAM.equals(filesFrom)) {
      throw new UsageException("standard input cannot hold both the tar stream and the list");
    }
    return terminal().in();
  }

  /** An unset shell variable must not stand for the working directory. */
  static void requirePath(Bytes path) {
    if (path.isEmpty()) {
      throw new UsageException("a path cannot be empty");
    }
  }
}
