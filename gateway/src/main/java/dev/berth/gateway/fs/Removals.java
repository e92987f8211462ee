package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.Reply;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;
import java.util.function.Supplier;

/** Removing a file, an empty directory or a tree. No symbolic link is followed. */
final class Removals {
  /** A directory that is being emptied. */
  private record Level(FileId parent, Name name, FileId id, Iterator<DirectoryEntry> entries) {}

  private final ServedFileSystem files;
  private final Deque<Level> open = new ArrayDeque<>();

  private Removals(ServedFileSystem files) {
    this.files = files;
  }

  static Reply delete(FileCall call) {
    boolean recursive = call.query().flag("recursive", false);
    return Conditions.untilSettled(
        () -> {
          Place place = call.find();
          Reach ofDirectory = recursive ? Reach.TREE : Reach.DIRECTORY;
          place.allow(Use.DELETE, place.isDirectory() ? ofDirectory : Reach.FILE);
          Stat file = place.existing();
          Expect expect = Conditions.expect(call, place);
          if (file.isDirectory()) {
            removeDirectory(place, recursive);
          } else {
            place.files().unlink(place.parent(false), place.name(), expect);
          }
          return Reply.noContent();
        });
  }

  private static void removeDirectory(Place place, boolean recursive) {
    if (place.path().isRoot()) {
      throw new BerthException(Errno.EINVAL, "the root cannot be removed");
    }
    if (place.path().parent().isRoot()) {
      place.zone().requireRootKey("remove a top-level directory");
    }
    if (recursive) {
      new Removals(place.files()).removeTree(place);
    } else {
      place.files().rmdir(place.parent(false), place.name());
    }
  }

  /** Goes depth first, and stops at the first entry that cannot be removed. */
  private void removeTree(Place top) {
    enter(top.parent(false), top.name(), top.existing().id());
    while (!open.isEmpty()) {
      Level level = open.element();
      Optional<DirectoryEntry> next = attempt(Optional.empty(), () -> next(level));
      if (next.isEmpty()) {
        remove(Optional.empty(), () -> files.rmdir(level.parent, level.name));
        open.pop();
      } else if (next.get().stat().isDirectory()) {
        enter(level.id, next.get().name(), next.get().stat().id());
      } else {
        Name name = next.get().name();
        remove(Optional.of(name), () -> files.unlink(level.id, name, Expect.ANY));
      }
    }
  }

  private void enter(FileId parent, Name name, FileId directory) {
    open.push(new Level(parent, name, directory, files.entries(directory).iterator()));
  }

  private static Optional<DirectoryEntry> next(Level level) {
    return level.entries.hasNext() ? Optional.of(level.entries.next()) : Optional.empty();
  }

  private void remove(Optional<Name> entry, Runnable removal) {
    attempt(
        entry,
        () -> {
          removal.run();
          return Optional.empty();
        });
  }

  /** Passes over what someone else has removed meanwhile, and names whatever else fails. */
  private <T> Optional<T> attempt(Optional<Name> entry, Supplier<Optional<T>> step) {
    try {
      return step.get();
    } catch (BerthException e) {
      if (e.errno() == Errno.ENOENT || e.errno() == Errno.ESTALE) {
        return Optional.empty();
      }
      Deque<String> below = new ArrayDeque<>(entry.map(Name::toString).stream().toList());
      open.stream().limit(open.size() - 1L).forEach(level -> below.push(level.name.toString()));
      throw below.isEmpty() ? e : e.about(String.join("/", below));
    }
  }
}
