package dev.berth.gateway.keys;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One top-level directory as a map from keys to objects, through one caller's view. Each change of
 * a key is atomic, and is durable once the view is synced.
 */
public final class Bucket {
  /** The most bytes in a new key. A file whose path is longer can still be listed and read. */
  public static final int MAX_KEY_BYTES = 1024;

  private static final int MAX_ATTEMPTS = 100;

  private final FileSystem files;
  private final Directories directories;
  private final String name;
  private final FileId root;

  Bucket(FileSystem files, Directories directories, String name, FileId root) {
    this.files = files;
    this.directories = directories;
    this.name = name;
    this.root = root;
  }

  public String name() {
    return name;
  }

  /** Returns what tells this bucket from every other, even one of the same name. */
  public FileId id() {
    return root;
  }

  /** Fails if no object can have this key, so that a caller can refuse before it takes a body. */
  public static void checkKey(Bytes key) {
    if (key.length() > MAX_KEY_BYTES) {
      throw new BerthException(
          Errno.ENAMETOOLONG, "The key has " + key.length() + " bytes; the limit is 1024.");
    }
    KeyPath.of(key);
  }

  public Optional<StoredObject> find(Bytes key) {
    return KeyPath.parse(key)
        .flatMap(this::lookup)
        .filter(directories::isKey)
        .map(file -> new StoredObject(key, file));
  }

  public Page list(ListQuery query) {
    List<Bytes> segments = query.prefix().split('/');
    Bytes start =
        query
            .prefix()
            .slice(0, query.prefix().length() - segments.get(segments.size() - 1).length());
    return (start.isEmpty() ? directories.stat(root) : KeyPath.parse(start).flatMap(this::lookup))
        .map(directory -> new Listing(directories, query).from(directory, start))
        .orElse(new Page(List.of(), List.of(), Optional.empty()));
  }

  /** Returns the body as it was when the object was found, if the caller may read it. */
  public ObjectBody body(StoredObject object) {
    return new ObjectBody(files, object);
  }

  /** Makes or replaces an object, and the directories that lead to it. */
  public StoredObject put(Bytes key, Content content, Metadata metadata, Condition condition) {
    checkKey(key);
    KeyPath path = KeyPath.of(key);
    if (path.isDirectory() && content.size() > 0) {
      throw KeyPath.unsupported(key, "it ends in a slash, so its body must be empty");
    }
    try {
      return untilWon(
          path,
          () -> {
            FileId parent = makeParents(key, path);
            Stat made =
                path.isDirectory()
                    ? requireDirectory(
                        key,
                        path.last(),
                        directories.mark(parent, path.last(), metadata, checker(key, condition)))
                    : files.create(
                        parent,
                        path.last(),
                        new NewFile.Regular(content),
                        metadata.toAttributes(),
                        clear(key, parent, path.last(), condition));
            return new StoredObject(key, made);
          });
    } catch (BerthException e) {
      // After a failure of the store there is no point in asking more of it.
      if (e.errno() != Errno.EIO) {
        prune(path);
      }
      throw e;
    }
  }

  /** Removes an object if there is one, and the directories that existed only for it. */
  public void delete(Bytes key, Condition condition) {
    Optional<KeyPath> parsed = KeyPath.parse(key);
    if (parsed.isEmpty()) {
      condition.check(Optional.empty());
      return;
    }
    untilWon(parsed.get(), () -> remove(key, parsed.get(), condition));
    prune(parsed.get());
  }

  /** Returns the key, for the sake of {@link #untilWon}. */
  private Bytes remove(Bytes key, KeyPath path, Condition condition) {
    List<FileId> trail = trail(path);
    FileId parent = trail.get(trail.size() - 1);
    if (trail.size() < path.names().size()) {
      condition.check(Optional.empty());
    } else if (path.isDirectory()) {
      directories.unmark(parent, path.last(), checker(key, condition));
    } else {
      Optional<Stat> file = files.lookup(parent, path.last()).filter(found -> !found.isDirectory());
      Expect expect = expect(key, file, condition);
      if (file.isPresent()) {
        files.unlink(parent, path.last(), expect);
      }
    }
    return key;
  }

  /** Checks that a file may take a name, and returns what must still hold when it does. */
  private Expect clear(Bytes key, FileId parent, Name last, Condition condition) {
    Optional<Stat> found = files.lookup(parent, last);
    if (found.isPresent() && found.get().isDirectory() && !directories.sweep(parent, last)) {
      throw KeyPath.unsupported(key, "'" + last + "' is a directory");
    }
    return expect(key, found.filter(file -> !file.isDirectory()), condition);
  }

  private static Expect expect(Bytes key, Optional<Stat> file, Condition condition) {
    if (condition.equals(Condition.NONE)) {
      return Expect.ANY;
    }
    checker(key, condition).accept(file);
    return file.map(Expect::unchanged).orElse(Expect.ABSENT);
  }

  private static Consumer<Optional<Stat>> checker(Bytes key, Condition condition) {
    return file -> condition.check(file.map(found -> new StoredObject(key, found)));
  }

  private FileId makeParents(Bytes key, KeyPath path) {
    FileId directory = root;
    for (Name next : path.parents()) {
      FileId parent = directory;
      directory =
          files
              .subdirectory(parent, next)
              .orElseGet(() -> requireDirectory(key, next, directories.imply(parent, next)).id());
    }
    return directory;
  }

  private static Stat requireDirectory(Bytes key, Name name, Stat found) {
    if (!found.isDirectory()) {
      throw KeyPath.unsupported(key, "'" + name + "' is an object, and cannot also be a directory");
    }
    return found;
  }

  private void prune(KeyPath path) {
    List<FileId> trail = trail(path);
    int depth = trail.size() - 2;
    // A directory that stays can say so itself, which spares the leader of its parent.
    while (depth >= 0
        && directories.mayGo(trail.get(depth + 1))
        && directories.prune(trail.get(depth), path.names().get(depth))) {
      depth--;
    }
  }

  private Optional<Stat> lookup(KeyPath path) {
    List<FileId> trail = trail(path);
    return trail.size() < path.names().size()
        ? Optional.empty()
        : directories
            .lookup(trail.get(trail.size() - 1), path.last())
            .filter(file -> file.isDirectory() == path.isDirectory());
  }

  /** Returns the bucket and then the path's parents, as far as they exist and are directories. */
  private List<FileId> trail(KeyPath path) {
    List<FileId> trail = new ArrayList<>(List.of(root));
    for (Name next : path.parents()) {
      Optional<FileId> found = directories.subdirectory(trail.get(trail.size() - 1), next);
      if (found.isEmpty()) {
        break;
      }
      trail.add(found.get());
    }
    return trail;
  }

  /** With relaxed lookups, only a full lookup notices that a cached directory has been removed. */
  private void refresh(KeyPath path) {
    List<FileId> trail = trail(path);
    for (int depth = 0; depth < trail.size() - 1; depth++) {
      directories.lookup(trail.get(depth), path.names().get(depth));
    }
  }

  /** Walks again whenever another caller has pruned the path, or changed the name, meanwhile. */
  private <T> T untilWon(KeyPath path, Supplier<T> attempt) {
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
      try {
        return attempt.get();
      } catch (BerthException e) {
        if (!Races.wasLost(e)) {
          throw e;
        }
        files.stat(root); // Fails with ESTALE if it is the bucket that has gone.
        refresh(path);
      }
    }
    throw new BerthException(Errno.EBUSY, "Other requests keep changing this key. Try again.");
  }
}
