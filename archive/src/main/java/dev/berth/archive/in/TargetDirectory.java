package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.posix.Host;
import dev.berth.archive.run.Listing;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.Races;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A directory of the volume that is being filled. It knows whether it has been touched, so that an
 * unchanged one costs no write. Others may be filling it too. Thread-safe.
 */
final class TargetDirectory {
  private final FileSystem fs;
  private final Stat before;
  private final boolean fresh;
  private volatile boolean touched;

  private TargetDirectory(FileSystem fs, Stat before, boolean fresh) {
    this.fs = fs;
    this.before = before;
    this.fresh = fresh;
  }

  /** Finds the top of the target, and makes it and its parents if need be. */
  static TargetDirectory top(FileSystem fs, VolumePath path) {
    try {
      return existing(fs, fs.mkdirs(path, usersOwn()));
    } catch (BerthException e) {
      throw e.about(path);
    }
  }

  static TargetDirectory existing(FileSystem fs, Stat directory) {
    return new TargetDirectory(fs, directory, false);
  }

  static Attributes usersOwn() {
    return Attributes.NONE.withUid(Host.uid()).withGid(Host.gid());
  }

  /** Returns the directory as it was found or made. */
  Stat before() {
    return before;
  }

  boolean isFresh() {
    return fresh;
  }

  /** Adds what was here before the run to a listing. */
  Listing addTo(Listing listing) {
    return fresh ? listing : listing.withStored(fs, before);
  }

  /** Finds what had a name before the run. */
  Optional<Stat> earlier(Name name) {
    return fresh ? Optional.empty() : lookup(name);
  }

  Optional<Stat> lookup(Name name) {
    return fs.lookup(before.id(), name);
  }

  /** Finds or makes a subdirectory. A file of that name gives way, as it would to a newer file. */
  TargetDirectory subdirectory(Name name, Optional<Stat> known, Attributes attributes) {
    return findOrMake(
        name,
        known,
        attributes,
        file -> {
          Pruner.requireOtherCopy(file);
          // Another node may be making way for the same directory.
          Races.tolerating(() -> unlink(name, file), Errno.ENOENT, Errno.ECANCELED);
        });
  }

  TargetDirectory subdirectory(Stat found) {
    return existing(fs, found);
  }

  /** Finds or makes a directory that a tar stream has members in but does not list itself. */
  TargetDirectory impliedSubdirectory(Name name, Attributes attributes) {
    return findOrMake(
        name,
        earlier(name),
        attributes,
        file -> {
          throw new BerthException(
              Errno.ENOTDIR, "its path leads through '" + name + "', which is no directory");
        });
  }

  private TargetDirectory findOrMake(
      Name name, Optional<Stat> known, Attributes attributes, Consumer<Stat> onFile) {
    Optional<Stat> found = known;
    for (int tries = 1; found.filter(Stat::isDirectory).isEmpty(); tries++) {
      found.ifPresent(onFile);
      try {
        Stat made = fs.mkdir(before.id(), name, attributes);
        touched = true;
        return new TargetDirectory(fs, made, true);
      } catch (BerthException e) {
        if (e.errno() != Errno.EEXIST || tries == 3) {
          throw e;
        }
        found = lookup(name);
      }
    }
    return existing(fs, found.orElseThrow());
  }

  /** Makes a file in place of any other. A directory of that name gives way only if it is empty. */
  Stat create(Name name, NewFile file, Attributes attributes, Expect expect) {
    return replacing(name, () -> fs.create(before.id(), name, file, attributes, expect));
  }

  /** Gives a file this name too, replacing as {@link #create} does. */
  Stat link(Name name, FileId file, Expect expect) {
    return replacing(name, () -> fs.link(file, before.id(), name, expect));
  }

  private Stat replacing(Name name, Supplier<Stat> make) {
    Stat made;
    try {
      made = make.get();
    } catch (BerthException e) {
      if (e.errno() != Errno.EISDIR) {
        throw e;
      }
      if (lookup(name).filter(found -> found.isDirectory() && found.size() > 0).isPresent()) {
        throw new BerthException(
            Errno.EISDIR,
            "the volume has a directory of this name that is not empty; use --delete or 'berth rm -r'");
      }
      Races.tolerating(() -> rmdir(name), Errno.ENOENT, Errno.ENOTDIR);
      made = make.get();
    }
    touched = true;
    return made;
  }

  void unlink(Name name, Stat seen) {
    fs.unlink(before.id(), name, Expect.unchanged(seen));
    touched = true;
  }

  void rmdir(Name name) {
    fs.rmdir(before.id(), name);
    touched = true;
  }

  /** Gives the directory its metadata, or just the times that filling it has moved. */
  void finish(Metadata wanted) {
    if (!Metadata.of(before).matches(wanted)) {
      fs.setAttributes(before.id(), wanted.toAttributes());
    } else if (touched) {
      fs.setAttributes(before.id(), Attributes.NONE.withModified(wanted.modified()));
    }
  }
}
