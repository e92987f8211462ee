package dev.berth.archive.run;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.tree.Metadata;
import dev.berth.client.Stat;
import java.util.function.UnaryOperator;

/** Adds up a tree's bytes beside the real walk, for the time left. */
public final class Estimate {
  private long bytes;

  private Estimate() {}

  /** Starts on a part of the run's local tree, which it reads {@code passes} times. */
  public static void local(Run run, int passes, UnaryOperator<Visit> part) {
    Bytes path = run.top();
    run.estimate(
        wanted -> {
          try (LocalDirectory top = LocalDirectory.open(path)) {
            Estimate estimate = new Estimate();
            Visit all = new LocalVisit(run, directory -> {}, estimate::add, Runnable::run).of(top);
            Walk.quietly(run, part.apply(all), wanted);
            return estimate.bytes * passes;
          }
        });
  }

  public static void stored(Run run, StoredTree tree) {
    run.estimate(
        wanted -> {
          Estimate estimate = new Estimate();
          Walk.quietly(
              run, tree.visitFiles(file -> estimate.add(file.stored().orElseThrow())), wanted);
          return estimate.bytes;
        });
  }

  private void add(Stat file) {
    bytes += Metadata.of(file).size();
  }

  private void add(LocalDirectory parent, Entry file) {
    bytes += parent.stat(file.name()).map(LocalStat::size).orElse(0L);
  }
}
