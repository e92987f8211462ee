package dev.berth.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.check.TarComparison;
import dev.berth.archive.in.ArchivePlan;
import dev.berth.archive.in.Checkpoints;
import dev.berth.archive.in.Mode;
import dev.berth.archive.in.SourceRemover;
import dev.berth.archive.in.TarArchive;
import dev.berth.archive.in.TreeArchive;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.TarSource;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.io.InputStream;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Makes a directory's or a tar stream's contents those of a directory in the volume. Each file
 * appears whole or not at all. When a method returns, all is durable. One instance does one run.
 */
public final class Archiver {
  private final Run run;
  private final Supplier<Volume> opener;

  /**
   * Prepares a run.
   *
   * @param opener opens the volume, once the source has proved usable; twice for {@link Mode#MOVE}.
   *     The archiver closes it.
   */
  public Archiver(Run run, Supplier<Volume> opener) {
    this.run = run;
    this.opener = opener;
  }

  /** Archives a local directory or tar file. A tar file can only be copied. */
  public void archive(Bytes source, VolumePath target, Mode mode) {
    run.perform(
        source,
        () ->
            TarSource.open(
                run,
                source,
                directory -> archiveTree(directory, target, mode),
                tar -> {
                  if (mode != Mode.COPY) {
                    throw new BerthException(
                        Errno.EINVAL,
                        "--delete and --remove-source need a directory as the source");
                  }
                  archiveTar(tar, target);
                }));
  }

  /** Archives a tar stream, and leaves it open. */
  public void archive(InputStream tar, VolumePath target) {
    run.perform(
        Bytes.EMPTY, () -> archiveTar(new TarSource(run, Bytes.utf8("the input"), tar), target));
  }

  /**
   * Forgets the beginnings of huge files that stopped runs saved before some time, and returns how
   * many. A later run sends those files from their start.
   */
  public static long dropCheckpoints(FileSystem fs, Instant limit, boolean dryRun) {
    return Checkpoints.dropOlder(fs, limit, dryRun);
  }

  private void archiveTree(LocalDirectory source, VolumePath target, Mode mode) {
    if (mode == Mode.MOVE && run.shard().isPresent()) {
      throw new BerthException(
          Errno.EINVAL, "a shard cannot remove files from a source that others have yet to read");
    }
    if (run.isDry()) {
      withExisting(target, stored -> ArchivePlan.show(run, source, stored, mode));
      return;
    }
    run.withVolume(opener.get(), fs -> TreeArchive.archive(run, source, fs, target, mode));
    if (mode == Mode.MOVE) {
      run.withVolume(opener.get(), fs -> SourceRemover.remove(run, source, fs, target));
    }
  }

  private void archiveTar(TarSource source, VolumePath target) {
    if (run.shard().isPresent()) {
      throw new BerthException(
          Errno.EINVAL, "--shard needs a directory: a tar file is read from its start");
    }
    run.nameUnder(Bytes.EMPTY);
    if (run.isDry()) {
      withExisting(target, stored -> TarComparison.plan(run, stored, source));
    } else {
      run.withVolume(opener.get(), fs -> TarArchive.archive(run, source, fs, target));
    }
  }

  /** A dry run makes neither the volume nor the target. */
  private void withExisting(VolumePath target, Consumer<Optional<StoredTree>> plan) {
    Optional<Volume> volume = ifPresent(opener);
    if (volume.isEmpty()) {
      run.notice("there is no volume yet, so everything would be sent");
      plan.accept(Optional.empty());
      return;
    }
    run.withVolume(
        volume.get(),
        fs -> plan.accept(ifPresent(() -> StoredTree.at(fs, target).requireDirectory())));
  }

  private static <T> Optional<T> ifPresent(Supplier<T> lookup) {
    try {
      return Optional.of(lookup.get());
    } catch (BerthException e) {
      if (e.errno() != Errno.ENOENT) {
        throw e;
      }
      return Optional.empty();
    }
  }
}
