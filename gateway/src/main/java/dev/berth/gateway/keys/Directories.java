package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * When a directory is a key, and when it goes away. A label says how it came to be:
 *
 * <ul>
 *   <li>An implied one was made only to hold a key. It is never a key, and is pruned with its last.
 *   <li>A marker was made by a PUT of {@code dir/}, and is always a key.
 *   <li>One without the label was made by mkdir. It stays, and is a key while it holds none.
 * </ul>
 *
 * <p>Pruning takes several steps, so a crash can leave implied directories without keys. Those are
 * invisible, and are swept when they are in the way.
 */
final class Directories {
  private static final String LABEL = "s3.directory";
  private static final String IMPLIED = "implied";
  private static final String MARKER = "marker";

  private final FileSystem files;
  private final NameLocks locks;

  Directories(FileSystem files, NameLocks locks) {
    this.files = files;
    this.locks = locks;
  }

  /** Returns what has this name, after making an implied directory of it if it was free. */
  Stat imply(FileId parent, Name name) {
    return Races.lookupOrMkdir(files, parent, name, Attributes.NONE.withLabel(LABEL, IMPLIED));
  }

  boolean isKey(Stat file) {
    return !file.isDirectory() || is(MARKER, file) || (!is(IMPLIED, file) && !hasKeyBelow(file));
  }

  /** Tells whether this is a key or has one below it. */
  boolean isVisible(Stat file) {
    return !is(IMPLIED, file) || hasKeyBelow(file);
  }

  /**
   * Makes a marker of a name, and returns what has the name then: no directory if a file was there.
   * The lock keeps a pruner that has seen the directory as implied from removing the marker.
   */
  Stat mark(FileId parent, Name name, Metadata metadata, Consumer<Optional<Stat>> check) {
    return locks.holding(
        parent,
        name,
        () -> {
          Optional<Stat> found = files.lookup(parent, name);
          if (found.isPresent() && !found.get().isDirectory()) {
            return found.get();
          }
          check.accept(found.filter(this::isKey));
          if (found.isEmpty()) {
            return files.mkdir(parent, name, metadata.toAttributes().withLabel(LABEL, MARKER));
          }
          return files.setAttributes(
              found.get().id(),
              metadata
                  .replacing(found.get())
                  .withLabel(LABEL, MARKER)
                  .withModified(Attributes.NOW));
        });
  }

  /** Makes a directory cease to be a key. From then on it lasts only as long as the keys in it. */
  void unmark(FileId parent, Name name, Consumer<Optional<Stat>> check) {
    locks.holding(
        parent,
        name,
        () -> {
          Optional<Stat> key =
              files.lookup(parent, name).filter(Stat::isDirectory).filter(this::isKey);
          check.accept(key);
          return key.map(
              directory ->
                  files.setAttributes(
                      directory.id(),
                      Metadata.NONE.replacing(directory).withLabel(LABEL, IMPLIED)));
        });
    sweep(parent, name);
  }

  /** Tells whether a directory is gone, or could be pruned as it is now. */
  boolean mayGo(FileId directory) {
    return stat(directory).map(Directories::isSpent).orElse(true);
  }

  private static boolean isSpent(Stat file) {
    return is(IMPLIED, file) && file.size() == 0;
  }

  /** Removes a directory if it is implied and empty, and tells whether the name is free now. */
  boolean prune(FileId parent, Name name) {
    return locks.holding(
        parent,
        name,
        () ->
            lookup(parent, name)
                .map(found -> isSpent(found) && Races.rmdirIfEmpty(files, parent, name))
                .orElse(true));
  }

  /** Prunes a whole tree of implied directories, and tells whether the name is free now. */
  boolean sweep(FileId parent, Name name) {
    return lookup(parent, name)
        .map(found -> !isVisible(found) && sweepInside(found.id()) && prune(parent, name))
        .orElse(true);
  }

  /** Sweeps a directory's entries up to the first that must stay, and tells whether none did. */
  boolean sweepInside(FileId directory) {
    return !anyEntry(directory, entry -> !sweep(directory, entry.name()));
  }

  /** Looks a name up in a directory that may have been pruned. */
  Optional<Stat> lookup(FileId directory, Name name) {
    return Races.unlessGone(() -> files.lookup(directory, name), Optional.empty());
  }

  /** Takes one step of a path, through a directory that may have been pruned. */
  Optional<FileId> subdirectory(FileId directory, Name name) {
    return Races.unlessGone(() -> files.subdirectory(directory, name), Optional.empty());
  }

  Optional<Stat> stat(FileId directory) {
    return Races.unlessGone(() -> Optional.of(files.stat(directory)), Optional.empty());
  }

  private boolean hasKeyBelow(Stat directory) {
    long subdirectories = directory.links() - 2;
    return directory.size() > subdirectories
        || (subdirectories > 0 && anyEntry(directory.id(), entry -> isVisible(entry.stat())));
  }

  /** The first entry nearly always settles it, so only that is fetched at first. */
  private boolean anyEntry(FileId directory, Predicate<DirectoryEntry> test) {
    Bytes from = Bytes.EMPTY;
    for (int limit = 1; ; limit = 256) {
      List<DirectoryEntry> entries = list(directory, from, limit);
      if (entries.stream().anyMatch(test)) {
        return true;
      }
      if (entries.size() < limit) {
        return false;
      }
      from = Listing.justAfter(entries.get(limit - 1).sortKey());
    }
  }

  /** Lists a directory that may have been pruned. */
  List<DirectoryEntry> list(FileId directory, Bytes from, int limit) {
    return Races.unlessGone(() -> files.list(directory, from, limit), List.of());
  }

  private static boolean is(String kind, Stat file) {
    return file.isDirectory() && kind.equals(file.labels().get(LABEL));
  }
}
