package dev.berth.archive;

import dev.berth.Bytes;
import dev.berth.archive.check.TarComparison;
import dev.berth.archive.check.TreeComparison;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Estimate;
import dev.berth.archive.run.Progress;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.TarSource;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import java.io.InputStream;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Checks a stored tree, and names each path that fails. One instance does one run. */
public final class Verifier {
  private final Run run;
  private final Supplier<Volume> opener;

  /** Prepares a run. The verifier closes the volume that {@code opener} gives. */
  public Verifier(Run run, Supplier<Volume> opener) {
    this.run = run;
    this.opener = opener;
  }

  /** Reads every directory and every block, which checks their checksums. */
  public void verify(VolumePath path) {
    run.perform(path.toBytes(), () -> withTree(path, this::readAll));
  }

  /** Compares bytes and metadata with a local directory or tar file, both ways. */
  public void verify(VolumePath path, Bytes source) {
    run.perform(
        path.toBytes(),
        () -> {
          try {
            TarSource.open(
                run, source, directory -> compare(path, directory), tar -> compare(path, tar));
          } catch (PosixException e) {
            throw e.about(source);
          }
        });
  }

  /** Compares with a tar stream, and leaves it open. */
  public void verify(VolumePath path, InputStream tar) {
    run.perform(
        path.toBytes(), () -> compare(path, new TarSource(run, Bytes.utf8("the input"), tar)));
  }

  private void compare(VolumePath path, LocalDirectory source) {
    withTree(
        path,
        tree -> {
          Estimate.stored(run, tree);
          TreeComparison.compare(run, tree.requireDirectory(), source);
        });
  }

  private void compare(VolumePath path, TarSource source) {
    withTree(path, tree -> TarComparison.compare(run, tree.requireDirectory(), source));
  }

  private void readAll(StoredTree tree) {
    Estimate.stored(run, tree);
    Walk.parallel(
        run,
        tree.visit(
            directory -> run.progress().add(Progress.Count.DIRECTORIES, 1),
            file -> read(tree.fs(), file.stored().orElseThrow())));
    run.nameUnmet();
  }

  private void read(FileSystem fs, Stat file) {
    if (file.type() == FileType.REGULAR) {
      try (Cursor bytes = run.metered(new StoredData(fs.content(file)))) {
        bytes.readRest();
      }
    }
    run.progress().file(Metadata.of(file).size());
  }

  private void withTree(VolumePath path, Consumer<StoredTree> work) {
    run.withVolume(opener.get(), fs -> work.accept(StoredTree.find(run, fs, path)));
  }
}
