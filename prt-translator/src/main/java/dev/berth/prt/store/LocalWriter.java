package dev.berth.prt.store;

import static dev.berth.prt.store.LocalFiles.parent;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Changes a local store so that a crash at any point leaves whole objects only: write a draft, sync
 * it, give it its name in one step, and sync the directories that lead there. No step relies on a
 * lock, so other processes may do the same at once.
 */
final class LocalWriter {
  private static final int MAX_WITNESSES = 4096;

  /** How often a write may lose its directory to a delete that finds it empty. */
  private static final int MAX_RACES = 100;

  /**
   * An object whose whole path has been synced. While it lasts, its directory cannot have been
   * removed and made again, so a write beside it need not sync the directories above.
   */
  private record Witness(Path file, FileTime modified) {
    static Optional<Witness> at(Path file) throws IOException {
      return LocalFiles.stat(file).map(found -> new Witness(file, found.lastModifiedTime()));
    }

    boolean lasts() throws IOException {
      return at(file).equals(Optional.of(this));
    }
  }

  private interface Naming {
    /** Gives the draft the object's name, or returns false if that is taken. */
    boolean apply(Path draft, Path file) throws IOException;
  }

  private final Path root;
  private final Staging staging;
  private final Map<Path, Witness> witnesses = new ConcurrentHashMap<>();
  private volatile boolean rootIsDurable;

  LocalWriter(Path root) {
    this.root = root;
    this.staging = new Staging(root);
  }

  void put(Path file, List<byte[]> parts) throws IOException {
    write(file, parts, LocalWriter::rename);
  }

  boolean putIfAbsent(Path file, byte[] content) throws IOException {
    return write(file, List.of(content), LocalWriter::link);
  }

  private static boolean rename(Path draft, Path file) throws IOException {
    Files.move(draft, file, ATOMIC_MOVE);
    return true;
  }

  private static boolean link(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft);
      return true;
    } catch (FileAlreadyExistsException e) {
      return false;
    }
  }

  private boolean write(Path file, List<byte[]> parts, Naming naming) throws IOException {
    boolean stored;
    try (Staging.Draft draft = staging.newDraft()) {
      draft.write(parts);
      stored = publish(draft.path(), file, naming);
    } catch (IOException e) {
      removeEmptyAbove(file, e);
      throw e;
    }
    // A loser syncs too: it will rely on the object, and the winner may have died before its sync.
    syncPathTo(file);
    return stored;
  }

  /** Takes back the directories that a failed write has made. */
  private void removeEmptyAbove(Path file, IOException failure) {
    try {
      Path deepest = parent(file);
      while (!deepest.equals(root) && !Files.exists(deepest)) {
        deepest = parent(deepest);
      }
      prune(deepest);
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
  }

  private boolean publish(Path draft, Path file, Naming naming) throws IOException {
    for (int races = 0; ; races++) {
      try {
        if (!Files.isDirectory(parent(file))) {
          Files.createDirectories(parent(file));
        }
        return naming.apply(draft, file);
      } catch (NoSuchFileException | FileAlreadyExistsException e) {
        // The second is what createDirectories throws if a directory comes and goes under it.
        if (races == MAX_RACES || !Files.exists(draft)) {
          throw e;
        }
      }
    }
  }

  private void syncPathTo(Path file) throws IOException {
    Path directory = parent(file);
    Optional<Witness> written = Witness.at(file);
    syncNearest(directory);
    Witness earlier = witnesses.get(directory);
    if (earlier == null || !earlier.lasts()) {
      // Finding a directory proves nothing: whoever made it may have died before syncing.
      for (Path above = directory; !above.equals(root); above = parent(above)) {
        syncNearest(parent(above));
      }
      syncAboveRoot();
    }
    if (witnesses.size() >= MAX_WITNESSES) {
      witnesses.clear();
    }
    written.ifPresent(witness -> witnesses.put(directory, witness));
  }

  /** Syncs every directory above the store in which it, or the way to it, may have been made. */
  private void syncAboveRoot() throws IOException {
    if (rootIsDurable) {
      return;
    }
    Path real = root.toRealPath();
    Object device = Files.getAttribute(real, "unix:dev");
    for (Path above = real.getParent();
        above != null && device.equals(Files.getAttribute(above, "unix:dev"));
        above = above.getParent()) {
      if (Files.isWritable(above) && Files.isReadable(above)) {
        LocalFiles.syncDirectory(above);
      }
    }
    rootIsDurable = true;
  }

  /** Syncs a directory or, if a delete has removed it, the nearest one above that is left. */
  private void syncNearest(Path directory) throws IOException {
    try {
      LocalFiles.syncDirectory(directory);
    } catch (NoSuchFileException e) {
      if (directory.equals(root)) {
        throw e;
      }
      syncNearest(parent(directory));
    }
  }

  /** Deletes objects durably, and with them the directories that they leave empty. */
  void delete(List<Path> files) throws IOException {
    Set<Path> changed = new LinkedHashSet<>();
    for (Path file : files) {
      if (LocalFiles.isFile(file)) {
        Files.deleteIfExists(file);
        changed.add(parent(file));
      }
    }
    for (Path directory : changed) {
      syncNearest(prune(directory));
    }
  }

  /** Removes a directory and those above it while they are empty, and returns where it stopped. */
  private Path prune(Path directory) throws IOException {
    return !directory.equals(root) && removeIfEmpty(directory)
        ? prune(parent(directory))
        : directory;
  }

  private static boolean removeIfEmpty(Path directory) throws IOException {
    try {
      return LocalFiles.stat(directory, NOFOLLOW_LINKS)
              .filter(BasicFileAttributes::isDirectory)
              .isPresent()
          && Files.deleteIfExists(directory);
    } catch (DirectoryNotEmptyException e) {
      return false;
    }
  }
}
