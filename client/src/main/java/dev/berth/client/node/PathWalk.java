package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.Spelling;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Spot;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Follows one path, a name at a time. It is not atomic: each step sees the tree as it then is. */
final class PathWalk {
  private static final int MAX_SYMLINKS = 40;
  private static final Bytes DOT = Bytes.utf8(".");
  private static final Bytes DOT_DOT = Bytes.utf8("..");

  private final Session session;
  private final InodeId root;
  private InodeId directory;
  private @Nullable Name lastName;
  private int symlinks;

  PathWalk(Session session, InodeId root) {
    this.session = session;
    this.root = root;
    this.directory = root;
  }

  /** Returns the directory in which the last entry was found. */
  InodeId directory() {
    return directory;
  }

  /** Returns the segment under which it was found. */
  Bytes segment() {
    return lastName == null ? Bytes.EMPTY : Spelling.segment(lastName);
  }

  Entry resolve(List<Name> names, boolean followLast) {
    try {
      return walk(names.stream().map(Name::bytes).toList(), followLast);
    } catch (BerthException e) {
      throw e.errno() == Errno.ESTALE ? notFound() : e;
    }
  }

  /** Makes the directories that are missing, even while others make or remove them too. */
  InodeId mkdirs(List<Name> names, Changes attributes) {
    for (int i = 0; i < names.size(); ) {
      try {
        enter(directoryAt(names.get(i), attributes));
        i++;
      } catch (BerthException e) {
        if (e.errno() == Errno.ESTALE) {
          session.forgetLookups();
          directory = root;
          i = 0;
        } else if (e.errno() != Errno.EEXIST) {
          throw e;
        }
      }
    }
    return directory;
  }

  private Entry directoryAt(Name name, Changes attributes) {
    Spot spot = new Spot(directory, name);
    Optional<Entry> found = session.lookup(spot);
    return found.isPresent()
        ? follow(found.get())
        : new Entry.Subdirectory(session.call(new Request.Mkdir(spot, attributes)).inode().id());
  }

  private Entry walk(List<Bytes> segments, boolean followLast) {
    Entry entry = new Entry.Subdirectory(directory);
    for (int i = 0; i < segments.size(); i++) {
      enter(entry);
      Bytes segment = segments.get(i);
      if (segment.equals(DOT_DOT)) {
        entry =
            new Entry.Subdirectory(session.call(new Request.GetParent(Place.home(directory))).id());
      } else if (!segment.isEmpty() && !segment.equals(DOT)) {
        Name name = new Name(segment);
        entry = session.lookup(new Spot(directory, name)).orElseThrow(PathWalk::notFound);
        lastName = name;
        if (followLast || i + 1 < segments.size()) {
          entry = follow(entry);
        }
      }
    }
    return entry;
  }

  private Entry follow(Entry entry) {
    if (entry instanceof Entry.Subdirectory) {
      return entry;
    }
    Inode inode =
        entry instanceof Entry.Embedded embedded
            ? embedded.inode()
            : session.call(new Request.GetInode(Place.of(entry, directory.home()))).inode();
    if (!(inode.body() instanceof Body.Symlink symlink)) {
      return entry;
    }
    if (++symlinks > MAX_SYMLINKS) {
      throw new BerthException(Errno.ELOOP, "too many levels of symbolic links");
    }
    if (symlink.target().at(0) == '/') {
      directory = root;
    }
    return walk(symlink.target().split('/'), true);
  }

  private void enter(Entry entry) {
    if (!(entry instanceof Entry.Subdirectory)) {
      throw new BerthException(Errno.ENOTDIR, "part of the path is not a directory");
    }
    directory = entry.id();
  }

  private static BerthException notFound() {
    return new BerthException(Errno.ENOENT, "no such file or directory");
  }
}
