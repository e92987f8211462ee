package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import java.util.List;
import java.util.Optional;

/**
 * Where a path leads, whether or not something is there. An operation calls {@link #allow} first,
 * so that a caller who is refused does not learn what exists.
 *
 * @param path the real path, which has no symbolic link on its way
 * @param reached the last directory on the way that exists
 * @param missing the directories between that one and the last name
 * @param endsInSlash whether the request wrote the path so, and thereby means a directory
 */
record Place(
    Zone zone,
    VolumePath path,
    FileId reached,
    List<Name> missing,
    Optional<Stat> file,
    boolean endsInSlash) {

  /** Fails unless S3's rules let the caller use the file so, or all that is in the directory. */
  Place allow(Use use) {
    return allow(use, isDirectory() ? Reach.TREE : Reach.FILE);
  }

  Place allow(Use use, Reach reach) {
    zone.require(this, use, reach);
    return this;
  }

  /** Returns the volume as the caller sees it here. */
  ServedFileSystem files() {
    return zone.files();
  }

  boolean is(FileType type) {
    return file.filter(found -> found.type() == type).isPresent();
  }

  boolean isDirectory() {
    return is(FileType.DIRECTORY);
  }

  Name name() {
    return path.name();
  }

  /** Returns the name, which for the root is empty. */
  Bytes lastName() {
    return path.isRoot() ? Bytes.EMPTY : name().bytes();
  }

  Stat existing() {
    parent(false);
    Stat found = file.orElseThrow(Place::notFound);
    if (endsInSlash && !found.isDirectory()) {
      throw notDirectory();
    }
    return found;
  }

  Stat directory() {
    if (!existing().isDirectory()) {
      throw notDirectory();
    }
    return existing();
  }

  Stat regularFile() {
    if (existing().isDirectory()) {
      throw new BerthException(Errno.EISDIR, "it is a directory; ?op=list lists it");
    }
    if (!is(FileType.REGULAR)) {
      throw new BerthException(Errno.EINVAL, "it is not a regular file");
    }
    return existing();
  }

  /** Fails if the path is written as only a directory's can be. */
  Place forFile() {
    if (endsInSlash) {
      throw new BerthException(Errno.EISDIR, "the path names a directory");
    }
    return this;
  }

  /** Returns the directory that holds the last name, and makes those that are missing if asked. */
  FileId parent(boolean make) {
    FileId directory = reached;
    for (Name name : missing) {
      if (make) {
        directory = subdirectory(directory, name);
      } else {
        throw files().lookup(directory, name).filter(found -> !found.isDirectory()).isPresent()
            ? notDirectory()
            : notFound();
      }
    }
    return directory;
  }

  /** Makes a directory, unless there is one. */
  FileId subdirectory(FileId directory, Name name) {
    try {
      return files().mkdir(directory, name, Attributes.NONE).id();
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return files().subdirectory(directory, name).orElseThrow(Place::notDirectory);
    }
  }

  static BerthException notFound() {
    return new BerthException(Errno.ENOENT, "no such file or directory");
  }

  private static BerthException notDirectory() {
    return new BerthException(Errno.ENOTDIR, "part of the path is not a directory");
  }
}
