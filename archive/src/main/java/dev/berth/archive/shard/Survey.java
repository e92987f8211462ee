package dev.berth.archive.shard;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.PosixException;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.Name;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** Weighs the entries of a local tree, to choose its {@link Cuts}. It opens no file. */
final class Survey {
  /** An entry takes about as long to archive as so many bytes do. */
  private static final long ENTRY_BYTES = 32 << 10;

  private final Run run;
  private final Cuts cuts;
  private final Runnable onProgress;

  private Survey(Run run, Cuts cuts, Runnable onProgress) {
    this.run = run;
    this.cuts = cuts;
    this.onProgress = onProgress;
  }

  static List<Bytes> cut(Run run, LocalDirectory source, int shards, Runnable onProgress) {
    Survey survey = new Survey(run, new Cuts(shards), onProgress);
    Walk.quietly(run, survey.new Weighing(TreePath.TOP, source), () -> true);
    run.window().drain();
    return survey.cuts.choose();
  }

  private void add(Entry entry, long bytes) {
    cuts.add(entry, ENTRY_BYTES + bytes);
    onProgress.run();
  }

  private final class Weighing implements Visit {
    private final TreePath path;
    private final LocalDirectory directory;

    Weighing(TreePath path, LocalDirectory directory) {
      this.path = path;
      this.directory = directory;
    }

    @Override
    public Listing list() {
      return new Listing(path).withLocal(run, directory);
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      run.window().afterwards(() -> add(entry, 0));
      return run.enter(directory, entry).map(child -> new Weighing(entry.path(), child));
    }

    /** On a shared file system each look is a round trip, so the workers take them. */
    @Override
    public void file(Entry entry) {
      AtomicLong bytes = new AtomicLong();
      run.window().submit(() -> bytes.set(dataBytes(entry.name())));
      run.window().afterwards(() -> add(entry, bytes.get()));
    }

    private long dataBytes(Name name) {
      try {
        return directory
            .stat(name)
            .map(stat -> Math.min(stat.size(), stat.allocatedBytes()))
            .orElse(0L);
      } catch (PosixException namedByItsShard) {
        return 0;
      }
    }

    @Override
    public void finish() {
      if (!path.isTop()) {
        run.window().afterwards(directory::close);
      }
    }
  }
}
