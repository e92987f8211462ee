package dev.berth.archive.run;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * What a path in a volume leads to: a directory, or one file that stands for a directory with only
 * that entry.
 */
public record StoredTree(FileSystem fs, VolumePath path, Stat top) {
  public static StoredTree at(FileSystem fs, VolumePath path) {
    try {
      return new StoredTree(fs, path, fs.resolve(path));
    } catch (BerthException e) {
      throw e.about(path);
    }
  }

  /** Finds the path, and makes the run name entries by their paths in the volume. */
  public static StoredTree find(Run run, FileSystem fs, VolumePath path) {
    StoredTree tree = at(fs, path);
    run.nameUnder((tree.top.isDirectory() ? path : path.parent()).toBytes());
    return tree;
  }

  /** Returns this, or fails with ENOTDIR if it is one file. */
  public StoredTree requireDirectory() {
    if (!top.isDirectory()) {
      throw new BerthException(Errno.ENOTDIR, path + " is not a directory");
    }
    return this;
  }

  /** Lists the top. */
  public Listing list() {
    Listing listing = new Listing(TreePath.TOP);
    return top.isDirectory()
        ? listing.withStored(fs, top)
        : listing.withStoredFile(path.name(), top);
  }

  /** Returns a visit that does something to each file. */
  public Visit visitFiles(Consumer<Entry> each) {
    return visit(directory -> {}, each);
  }

  /** Returns a visit that also sees each directory before its entries. */
  public Visit visit(Consumer<Entry> onDirectory, Consumer<Entry> onFile) {
    return new Reading(fs, list(), onDirectory, onFile);
  }

  private record Reading(
      FileSystem fs, Listing list, Consumer<Entry> onDirectory, Consumer<Entry> onFile)
      implements Visit {
    @Override
    public Optional<Visit> directory(Entry entry) {
      Listing below = new Listing(entry.path()).withStored(fs, entry.stored().orElseThrow());
      onDirectory.accept(entry);
      return Optional.of(new Reading(fs, below, onDirectory, onFile));
    }

    @Override
    public void file(Entry entry) {
      onFile.accept(entry);
    }
  }
}
