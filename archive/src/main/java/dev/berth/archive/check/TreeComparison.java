package dev.berth.archive.check;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Names each entry that differs between a stored tree and a local one, or that only one has. */
public final class TreeComparison {
  static final String ONLY_STORED = "it is in the volume, but not in the source";
  static final String ONLY_SOURCE = "it is in the source, but not in the volume";

  private final Run run;
  private final FileSystem fs;

  /** For files with several names: which file of the other side each goes with, both ways. */
  private final Scratch.SpillMap partners;

  private TreeComparison(Run run, FileSystem fs) {
    this.run = run;
    this.fs = fs;
    partners = run.newMap();
  }

  public static void compare(Run run, StoredTree stored, LocalDirectory source) {
    TreeComparison comparison = new TreeComparison(run, stored.fs());
    Walk.parallel(run, comparison.new Pair(TreePath.TOP, source, stored.top()));
    run.nameUnmet();
  }

  private boolean areLinkedAlike(LocalStat source, Stat stored) {
    if (source.links() == 1 && stored.links() == 1) {
      return true;
    }
    Bytes local = source.identity().toBytes();
    Bytes remote = Bytes.of(ByteBuffer.allocate(8).putLong(stored.id().number()).array());
    return partners.getOrPut(local, remote).equals(remote)
        && partners.getOrPut(remote, local).equals(local);
  }

  private final class Pair implements Visit {
    private final TreePath path;
    private final LocalDirectory source;
    private final Stat stored;

    Pair(TreePath path, LocalDirectory source, Stat stored) {
      this.path = path;
      this.source = source;
      this.stored = stored;
    }

    @Override
    public Listing list() {
      return new Listing(path).withLocal(run, source).withStored(fs, stored);
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      if (!entry.isLocal()) {
        run.problem(entry.path(), ONLY_STORED);
        return Optional.empty();
      }
      return run.enter(source, entry)
          .map(child -> new Pair(entry.path(), child, storedSide(entry)));
    }

    @Override
    public void file(Entry entry) {
      if (!entry.isLocal()) {
        run.problem(entry.path(), ONLY_STORED);
        return;
      }
      Stat copy = storedSide(entry);
      LocalStat stat = SourceFile.stat(source, entry.name());
      try (SourceFile file = SourceFile.open(source, entry.name(), stat)) {
        List<String> differences = new ArrayList<>(FileComparison.differences(run, fs, file, copy));
        if (!areLinkedAlike(stat, copy)) {
          differences.add("hard links");
        }
        report(entry.path(), differences);
      }
      run.progress().file(Metadata.of(copy).size());
    }

    @Override
    public void finish() {
      report(path, Metadata.read(source).differences(Metadata.of(stored)));
      if (!path.isTop()) {
        source.close();
        run.progress().add(Count.DIRECTORIES, 1);
      }
    }

    private void report(TreePath entry, List<String> differences) {
      FileComparison.describe(differences).ifPresent(reason -> run.problem(entry, reason));
    }
  }

  private static Stat storedSide(Entry entry) {
    return entry.stored().orElseThrow(() -> new BerthException(Errno.ENOENT, ONLY_SOURCE));
  }
}
