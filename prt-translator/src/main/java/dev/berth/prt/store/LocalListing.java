package dev.berth.prt.store;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.berth.prt.store.ObjectStore.Listed;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One listing of a local store. A directory sorts as its name and a slash, so a depth-first walk is
 * in key order. Directories come unsorted and may be huge: a scan keeps only the first few entries,
 * and looks at the attributes of only those that could be among them.
 */
final class LocalListing {
  private static final Set<String> HIDDEN = Set.of(Staging.NAME, "lost+found");
  private static final int MAX_RESCANS = 10;

  private record Entry(Path path, BasicFileAttributes attributes) {}

  private final Request.Listing request;
  private final List<Listed> found = new ArrayList<>();

  private LocalListing(Request.Listing request) {
    this.request = request;
  }

  static List<Listed> run(Path root, Request.Listing request) throws IOException {
    String base = request.prefix().substring(0, request.prefix().lastIndexOf('/') + 1);
    Path directory = root.resolve(base);
    LocalListing listing = new LocalListing(request);
    if (LocalFiles.stat(directory).isPresent()) {
      listing.walk(directory, base);
    }
    return List.copyOf(listing.found);
  }

  private int wanted() {
    return request.limit() - found.size();
  }

  private void walk(Path directory, String base) throws IOException {
    String visited = "";
    // A subdirectory may yield nothing, so one scan is not always enough.
    for (int size = wanted() + 1; ; size = Math.min(2 * size, ObjectStore.MAX_KEYS)) {
      NavigableMap<String, Entry> batch = new Scan(base, visited, size).of(directory);
      for (var next : batch.entrySet()) {
        visited = next.getKey();
        Entry entry = next.getValue();
        if (entry.attributes().isDirectory()) {
          walk(entry.path(), visited);
        } else {
          found.add(
              new Listed(
                  visited,
                  entry.attributes().size(),
                  entry.attributes().lastModifiedTime().toInstant()));
        }
        if (wanted() == 0) {
          return;
        }
      }
      if (batch.size() < size) {
        return;
      }
    }
  }

  /** Picks from a directory the first {@code size} entries that sort after {@code visited}. */
  private final class Scan {
    private final NavigableMap<String, Entry> first = new TreeMap<>();
    private final String base;
    private final String visited;
    private final int size;
    private @Nullable String firstVanished;

    Scan(String base, String visited, int size) {
      this.base = base;
      this.visited = visited;
      this.size = size;
    }

    NavigableMap<String, Entry> of(Path directory) throws IOException {
      int rescans = 0;
      do {
        first.clear();
        firstVanished = null;
        try (DirectoryStream<Path> paths = Files.newDirectoryStream(directory)) {
          for (Path path : paths) {
            consider(path, base + path.getFileName());
          }
        } catch (NoSuchFileException | NotDirectoryException e) {
          break;
        } catch (DirectoryIteratorException e) {
          throw e.getCause();
        }
      } while (lostTheFirst() && rescans++ < MAX_RESCANS);
      return first;
    }

    /** A journal's newest segment goes only once a newer one exists, which the scan has missed. */
    private boolean lostTheFirst() {
      return firstVanished != null
          && (first.isEmpty() || firstVanished.compareTo(first.firstKey()) < 0);
    }

    private void consider(Path path, String name) throws IOException {
      if ((first.size() == size && name.compareTo(first.lastKey()) > 0)
          || !name.startsWith(request.prefix())
          || !isAhead(name + "/")
          || HIDDEN.contains(name)) {
        return;
      }
      BasicFileAttributes attributes = LocalFiles.stat(path, NOFOLLOW_LINKS).orElse(null);
      if (attributes == null) {
        if (firstVanished == null || name.compareTo(firstVanished) < 0) {
          firstVanished = name;
        }
        return;
      }
      String key = attributes.isDirectory() ? name + "/" : name;
      if (isAhead(key)) {
        first.put(key, new Entry(path, attributes));
        if (first.size() > size) {
          first.pollLastEntry();
        }
      }
    }

    /** Whether this key, or one under it if it ends in a slash, may still have to be listed. */
    private boolean isAhead(String key) {
      String after = request.after();
      return key.compareTo(visited) > 0
          && (key.compareTo(after) > 0 || (key.endsWith("/") && after.startsWith(key)));
    }
  }
}
