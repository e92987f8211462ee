package dev.berth.archive.in;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Labels;
import dev.berth.archive.run.Listener;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Deletes from the volume what the source no longer has. It keeps excluded entries, files whose
 * source was removed on purpose, and the directories that hold either.
 */
final class Pruner {
  private final Run run;
  private final FileSystem fs;

  Pruner(Run run, FileSystem fs) {
    this.run = run;
    this.fs = fs;
  }

  /** Fails if a file is, by design, no longer in the source. */
  static void requireOtherCopy(Stat file) {
    if (Labels.isMoved(file)) {
      throw new BerthException(
          Errno.EPERM,
          "it was archived with --remove-source, so the volume keeps its only copy; 'berth rm' deletes it");
    }
  }

  /** Deletes an entry that the local listing lacked, if the source says so once more. */
  void deleteIfGone(LocalDirectory source, TargetDirectory parent, Entry entry) {
    if (source.stat(entry.name()).isEmpty()) {
      delete(parent, entry);
    }
  }

  /** Deletes an entry with all below it, on the caller's thread. */
  void delete(TargetDirectory parent, Entry entry) {
    Emptying holder = new Emptying(null, entry.path().parent(), parent);
    if (entry.isDirectory()) {
      Walk.serial(run, holder.directory(entry).orElseThrow());
    } else {
      holder.file(entry);
    }
  }

  private final class Emptying implements Visit {
    private final @Nullable Emptying parent;
    private final TreePath path;
    private final TargetDirectory directory;
    private long deleted;

    Emptying(@Nullable Emptying parent, TreePath path, TargetDirectory directory) {
      this.parent = parent;
      this.path = path;
      this.directory = directory;
    }

    @Override
    public Listing list() {
      return directory.addTo(new Listing(path));
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      TargetDirectory child = TargetDirectory.existing(fs, entry.stored().orElseThrow());
      return Optional.of(new Emptying(this, entry.path(), child));
    }

    @Override
    public void file(Entry entry) {
      Stat file = entry.stored().orElseThrow();
      requireOtherCopy(file);
      deleteEntry(entry.path(), () -> directory.unlink(entry.name(), file));
    }

    @Override
    public void finish() {
      Emptying above = requireNonNull(parent);
      if (deleted == directory.before().size()) {
        above.deleteEntry(path, () -> above.directory.rmdir(path.name()));
      }
    }

    private void deleteEntry(TreePath entry, Runnable deletion) {
      if (run.isDry()) {
        run.planned(Listener.Action.DELETE, entry);
      } else {
        deletion.run();
      }
      deleted++;
      run.progress().add(Count.DELETED, 1);
    }
  }
}
