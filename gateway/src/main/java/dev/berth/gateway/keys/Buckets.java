package dev.berth.gateway.keys;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The top-level directories as buckets, through one caller's view. Those whose names start with an
 * underscore are none, since the gateway's own routes are named so.
 */
public final class Buckets {
  /** What a listing says of a bucket. */
  public record Listed(String name, Instant created) {}

  private static final int BATCH = 1000;

  private final FileSystem files;
  private final Directories directories;

  /** Takes a view, and locks that all views of the volume share. */
  public Buckets(FileSystem files, NameLocks locks) {
    this.files = files;
    this.directories = new Directories(files, locks);
  }

  public Optional<Bucket> find(String name) {
    return KeyPath.parse(Bytes.utf8(name))
        .filter(path -> path.parents().isEmpty() && !path.isDirectory())
        .filter(path -> !isReserved(name))
        .flatMap(path -> files.subdirectory(files.root(), path.last()))
        .map(root -> new Bucket(files, directories, name, root));
  }

  /** Makes a bucket unless it exists. Returns false if something else has the name. */
  public boolean create(String name) {
    return Races.lookupOrMkdir(files, files.root(), Name.of(name), Attributes.NONE).isDirectory();
  }

  /** Removes a bucket, or fails with ENOTEMPTY if it has a key. */
  public void delete(Bucket bucket) {
    Name name = KeyPath.of(Bytes.utf8(bucket.name())).last();
    directories.sweepInside(bucket.id());
    if (!Races.rmdirIfEmpty(files, files.root(), name)) {
      throw new BerthException(Errno.ENOTEMPTY, "The bucket is not empty.");
    }
  }

  /**
   * Lists the buckets whose names have a prefix, in the order of {@code name/}.
   *
   * @param after the name of the last bucket seen, or empty to begin
   */
  public List<Listed> list(String prefix, String after, int limit) {
    List<Listed> found = new ArrayList<>();
    Bytes last = Bytes.utf8(after + "/");
    Bytes from =
        after.isEmpty() ? Bytes.EMPTY : Listing.justAfter(NameEscape.unescape(last).orElse(last));
    while (true) {
      List<DirectoryEntry> entries = files.list(files.root(), from, BATCH);
      for (DirectoryEntry entry : entries) {
        String name = NameEscape.escape(entry.name().bytes()).asUtf8().orElseThrow();
        if (entry.stat().isDirectory()
            && !isReserved(name)
            && name.startsWith(prefix)
            && found.size() < limit) {
          found.add(new Listed(name, entry.stat().created()));
        }
      }
      if (entries.size() < BATCH || found.size() == limit) {
        return found;
      }
      from = Listing.justAfter(entries.get(BATCH - 1).sortKey());
    }
  }

  private static boolean isReserved(String name) {
    return name.startsWith("_");
  }
}
