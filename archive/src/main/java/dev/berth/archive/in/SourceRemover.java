package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.check.FileComparison;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.InodeLocks;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.SourceFile;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.List;
import java.util.Optional;

/**
 * Removes each local file whose stored copy has just been read and found equal. Directories stay.
 * The volume must be freshly opened: then all that it shows is durable, and comes from the store
 * and not from a cache.
 */
public final class SourceRemover implements Visit {
  private final Run run;
  private final FileSystem fs;
  private final InodeLocks locks;
  private final TreePath path;
  private final LocalDirectory source;
  private final Stat stored;

  private SourceRemover(Run run, FileSystem fs, LocalDirectory source, Stat stored) {
    this.run = run;
    this.fs = fs;
    this.locks = new InodeLocks();
    this.path = TreePath.TOP;
    this.source = source;
    this.stored = stored;
  }

  private SourceRemover(SourceRemover parent, Entry entry, LocalDirectory source) {
    this.run = parent.run;
    this.fs = parent.fs;
    this.locks = parent.locks;
    this.path = entry.path();
    this.source = source;
    this.stored = storedCopy(entry);
  }

  public static void remove(Run run, LocalDirectory source, FileSystem fs, VolumePath target) {
    Walk.parallel(run, new SourceRemover(run, fs, source, fs.resolve(target)));
  }

  @Override
  public Listing list() {
    return new Listing(path).withLocal(run, source).withStored(fs, stored);
  }

  @Override
  public Optional<Visit> directory(Entry entry) {
    return isCandidate(entry)
        ? run.enter(source, entry).map(child -> new SourceRemover(this, entry, child))
        : Optional.empty();
  }

  @Override
  public void file(Entry entry) {
    if (isCandidate(entry)) {
      // Removing one name moves the ctime under the others, so they take turns.
      locks.holding(SourceFile.stat(source, entry.name()).identity(), () -> verifyAndRemove(entry));
    }
  }

  private boolean isCandidate(Entry entry) {
    return entry.isLocal() && !run.hadProblem(entry.path());
  }

  private void verifyAndRemove(Entry entry) {
    Stat copy = storedCopy(entry);
    LocalStat stat = SourceFile.stat(source, entry.name());
    try (SourceFile file = SourceFile.open(source, entry.name(), stat)) {
      List<String> differences = FileComparison.differences(run, fs, file, copy);
      if (!differences.isEmpty()) {
        throw kept("its stored copy differs in " + String.join(", ", differences));
      }
      if (!Labels.isMoved(copy)) {
        throw kept("its stored copy was replaced meanwhile");
      }
      if (file.hasWriter()) {
        throw kept("a process has it open for writing");
      }
      if (!SourceFile.stat(source, entry.name()).isSameVersion(stat)) {
        throw kept("it changed while it was compared");
      }
      source.unlink(entry.name());
    }
    run.progress().add(Count.REMOVED, 1);
  }

  private static Stat storedCopy(Entry entry) {
    return entry.stored().orElseThrow(() -> kept("it appeared after its directory was archived"));
  }

  private static BerthException kept(String reason) {
    return new BerthException(Errno.ECANCELED, "not removed: " + reason);
  }

  @Override
  public void finish() {
    if (!path.isTop()) {
      source.close();
    }
  }
}
