package dev.berth.archive.out;

import dev.berth.archive.out.FileRestore.Place;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.Host;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.posix.LocalStat;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.Visit;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.Optional;

/**
 * Restores a stored tree into a local directory. A directory is open to its owner alone until all
 * below it is in place, and gets its own mode, ACLs and times last.
 */
public final class TreeRestore {
  private static final int OWNER_BITS = 0700;

  private final Run run;
  private final FileSystem fs;
  private final FileRestore files;
  private final LocalAttributes attributes;

  private TreeRestore(Run run, FileSystem fs, String volumeId, LocalDirectory top) {
    this.run = run;
    this.fs = fs;
    files = new FileRestore(run, fs, volumeId, top);
    attributes = new LocalAttributes(run);
  }

  /** Makes a directory's entries the target's. The target stays open for the caller to close. */
  public static void restore(Run run, StoredTree tree, String volumeId, LocalDirectory target) {
    opened(target);
    TreeRestore restore = new TreeRestore(run, tree.fs(), volumeId, target);
    Walk.parallel(run, restore.new Filling(TreePath.TOP, tree.top(), found(target)));
    run.nameUnmet();
  }

  /** Restores a tree that is one file, under a name of the caller's choice. */
  public static void restoreFile(
      Run run, StoredTree file, String volumeId, LocalDirectory directory, Name name) {
    TreePath path = TreePath.TOP.resolve(name);
    FileRestore files = new FileRestore(run, file.fs(), volumeId, directory);
    run.attempt(path, () -> files.restore(found(directory), path, file.top()));
  }

  private static Place found(LocalDirectory directory) {
    return new Place(
        directory, false, directory.with(own -> own.xattr(Metadata.DEFAULT_ACL).isPresent()));
  }

  private static LocalDirectory opened(LocalDirectory directory) {
    if (needsOpening(directory.stat())) {
      directory.with(own -> open(own, directory.stat()));
    }
    return directory;
  }

  /** An earlier restore, the umask or a default ACL may have shut the owner out. */
  private static boolean needsOpening(LocalStat directory) {
    return (directory.mode() & OWNER_BITS) != OWNER_BITS && directory.uid() == Host.uid();
  }

  private static Descriptor open(Descriptor directory, LocalStat stat) {
    directory.setMode(stat.mode() | OWNER_BITS);
    return directory;
  }

  private final class Filling implements Visit {
    private final TreePath path;
    private final Stat stored;
    private Place place;

    Filling(TreePath path, Stat stored, Place place) {
      this.path = path;
      this.stored = stored;
      this.place = place;
    }

    @Override
    public Listing list() {
      place = place.tagged(Draft.tagFor(fs, stored));
      return new Listing(path).withStored(fs, stored);
    }

    @Override
    public Optional<Visit> directory(Entry entry) {
      LocalDirectory here = place.directory();
      boolean made = here.createDirectory(entry.name()) || makeWay(entry.name());
      return run.enter(here, entry)
          .map(TreeRestore::opened)
          .map(child -> made ? new Place(child, true, place.inherits()) : found(child))
          .map(below -> new Filling(entry.path(), entry.stored().orElseThrow(), below));
    }

    /** Replaces what is no directory, a link to one included, and says whether it did. */
    private boolean makeWay(Name name) {
      LocalDirectory here = place.directory();
      try (Descriptor existing = here.openAttributes(name)) {
        LocalStat stat = existing.stat();
        if (!stat.isDirectory()) {
          here.unlink(name);
          return here.createDirectory(name);
        }
        if (needsOpening(stat)) {
          open(existing, stat);
        }
        return false;
      }
    }

    @Override
    public void file(Entry entry) {
      files.restore(place, entry.path(), entry.stored().orElseThrow());
    }

    @Override
    public void finish() {
      place
          .directory()
          .with(
              own -> {
                attributes.apply(
                    path, own, Metadata.of(stored), place.inherits() || !place.fresh());
                return own;
              });
      if (!path.isTop()) {
        place.directory().close();
        run.progress().add(Count.DIRECTORIES, 1);
      }
    }
  }
}
