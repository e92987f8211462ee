package dev.berth.archive.run;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Stat;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Adds up a tree's bytes beside the real walk, for the time left. */
public final class Estimate {
  private final Run run;
  private long bytes;

  private Estimate(Run run) {
    this.run = run;
  }

  /** Starts on a part of the run's local tree, which it reads {@code passes} times. */
  public static void local(Run run, int passes, UnaryOperator<Visit> part) {
    Bytes path = run.top();
    run.estimate(
        wanted -> {
          try (LocalDirectory top = LocalDirectory.open(path)) {
            Estimate estimate = new Estimate(run);
            Walk.quietly(run, part.apply(estimate.new Local(TreePath.TOP, top)), wanted);
            return estimate.bytes * passes;
          }
        });
  }

  public static void stored(Run run, StoredTree tree) {
    run.estimate(
        wanted -> {
          Estimate estimate = new Estimate(run);
          Walk.quietly(
              run, tree.visitFiles(file -> estimate.add(file.stored().orElseThrow())), wanted);
          return estimate.bytes;
        });
  }

  private void add(Stat file) {
    bytes += Metadata.of(file).size();
  }

  private final class Local implements Visit {
    private final TreePath path;
    private final LocalDirectory directory;

    Local(TreePath path, LocalDirectory directory) {
      this.path = path;
      this.directory = directory;
    }

    @Override
    public Listing list() {
      return new Listing(path).withLocal(run, directory);
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      return run.enter(directory, entry).map(child -> new Local(entry.path(), child));
    }

    @Override
    public void file(Entry entry) {
      bytes += directory.stat(entry.name()).map(LocalStat::size).orElse(0L);
    }

    @Override
    public void finish() {
      directory.close();
    }
  }
}
