package dev.berth.gateway.keys;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.serving.ServedFileSystem;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The top-level directories as buckets, through one caller's view. Those whose names start with an
 * underscore are none, since the gateway's own routes are named so.
 */
public final class Buckets {
  /** What a listing says of a bucket. */
  public record Listed(String name, Instant created) {}

  private static final int BATCH = 1000;

  private final ServedFileSystem files;
  private final Clock clock;

  public Buckets(ServedFileSystem files, Clock clock) {
    this.files = files;
    this.clock = clock;
  }

  public Optional<Bucket> find(String name) {
    return directoryName(name)
        .flatMap(found -> files.subdirectory(files.root(), found))
        .map(root -> new Bucket(files, clock, name, root, Watcher.NONE));
  }

  /** Returns a top-level directory that has been found already, whatever its name. */
  public Bucket at(Name name, FileId directory) {
    String spelling = name.sortKey(false).asUtf8().orElseThrow();
    return new Bucket(files, clock, spelling, directory, Watcher.NONE);
  }

  /** Makes a bucket together with its first settings. Returns false if the name is taken. */
  public boolean create(String name, Map<String, String> settings, Credentials owner) {
    try {
      files.mkdir(
          files.root(),
          Name.of(name),
          Bucket.asLabels(settings).withUid(owner.uid()).withGid(owner.gid()));
      return true;
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST) {
        throw e;
      }
      return false;
    }
  }

  /** Removes a bucket, or fails with ENOTEMPTY if it has a key or a version. */
  public void delete(Bucket bucket) {
    try {
      files.rmdir(files.root(), directoryName(bucket.name()).orElseThrow());
    } catch (BerthException e) {
      throw switch (e.errno()) {
        case ENOENT -> new BerthException(Errno.ESTALE, "There is no such bucket.", e);
        case ENOTEMPTY -> new BerthException(Errno.ENOTEMPTY, "The bucket is not empty.", e);
        default -> e;
      };
    }
  }

  /**
   * Lists the buckets whose names have a prefix, in the order of {@code name/}.
   *
   * @param after the name of the last bucket seen, or empty to begin
   * @param shown which buckets to list, by their settings
   */
  public List<Listed> list(
      String prefix, String after, int limit, Predicate<Map<String, String>> shown) {
    List<Listed> found = new ArrayList<>();
    Bytes from = after.isEmpty() ? Bytes.EMPTY : Bytes.utf8(after + "/\0");
    while (true) {
      List<DirectoryEntry> entries = files.list(files.root(), from, BATCH);
      for (DirectoryEntry entry : entries) {
        String name = entry.name().sortKey(false).asUtf8().orElseThrow();
        if (entry.stat().isDirectory()
            && !isReserved(name)
            && name.startsWith(prefix)
            && shown.test(Metadata.of(entry.stat()).notes())
            && found.size() < limit) {
          found.add(new Listed(name, entry.stat().created()));
        }
      }
      if (entries.size() < BATCH || found.size() == limit) {
        return found;
      }
      from = entries.get(BATCH - 1).sortKey().concat(Bytes.utf8("\0"));
    }
  }

  private static Optional<Name> directoryName(String name) {
    try {
      return Optional.of(name)
          .filter(any -> !isReserved(name))
          .map(Bytes::utf8)
          .map(Name::ofSortKey);
    } catch (BerthException noName) {
      return Optional.empty();
    }
  }

  private static boolean isReserved(String name) {
    return name.startsWith("_");
  }
}
