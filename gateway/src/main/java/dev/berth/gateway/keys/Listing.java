package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Makes one page of keys by a depth-first walk, which is in S3's order because a directory sorts as
 * {@code name/}. The walk seeks to its start and past each common prefix, so its cost follows the
 * size of the page and not that of the bucket.
 */
final class Listing {
  private static final int FIRST_BATCH = 8;
  private static final int LARGEST_BATCH = 512;

  private final Directories directories;
  private final ListQuery query;
  private final List<StoredObject> objects = new ArrayList<>();
  private final List<Bytes> commonPrefixes = new ArrayList<>();
  private Bytes last = Bytes.EMPTY;
  private boolean truncated;

  /** No key below this is wanted any more. */
  private Bytes bound;

  Listing(Directories directories, ListQuery query) {
    this.directories = directories;
    this.query = query;
    Bytes after = query.after();
    bound =
        max(
            query.prefix(),
            query.commonPrefix(after).map(Listing::pastAllUnder).orElse(justAfter(after)));
  }

  /** Lists from the deepest directory that the prefix names, whose key is empty for a bucket. */
  Page from(Stat directory, Bytes key) {
    if (query.limit() > 0) {
      visit(directory, key);
    }
    return new Page(objects, commonPrefixes, truncated ? Optional.of(last) : Optional.empty());
  }

  static Bytes justAfter(Bytes key) {
    return key.concat(Bytes.of(new byte[1]));
  }

  /** Returns false when the page is finished. */
  private boolean visit(Stat file, Bytes key) {
    boolean wanted = key.compareTo(bound) >= 0;
    if (wanted) {
      if (!key.startsWith(query.prefix())) {
        return false;
      }
      Optional<Bytes> common = query.commonPrefix(key);
      if (common.isPresent()) {
        return !directories.isVisible(file) || addCommonPrefix(common.get());
      }
      if (directories.isKey(file)) {
        if (!makeRoom(key)) {
          return false;
        }
        objects.add(new StoredObject(key, file));
      }
    }
    return !file.isDirectory() || !(wanted || bound.startsWith(key)) || descend(file.id(), key);
  }

  private boolean descend(FileId directory, Bytes key) {
    Bytes from = Bytes.EMPTY;
    int batch = FIRST_BATCH;
    while (true) {
      if (bound.startsWith(key)) {
        Bytes sought = seek(bound.slice(key.length(), bound.length()));
        if (sought.compareTo(from) > 0) {
          from = sought;
          batch = FIRST_BATCH;
        }
      } else if (bound.compareTo(key) > 0) {
        return true;
      }
      List<DirectoryEntry> entries = directories.list(directory, from, batch);
      for (DirectoryEntry entry : entries) {
        if (!visit(entry.stat(), key.concat(NameEscape.escape(entry.sortKey())))) {
          return false;
        }
      }
      if (entries.size() < batch) {
        return true;
      }
      from = justAfter(entries.get(batch - 1).sortKey());
      batch = Math.min(2 * batch, LARGEST_BATCH);
    }
  }

  /** Returns a sort key at or before the first entry that can lead to the rest of the bound. */
  private static Bytes seek(Bytes rest) {
    Bytes segment = rest.slice(0, Math.min(rest.length(), rest.split('/').get(0).length() + 1));
    return NameEscape.unescape(segment).orElse(segment);
  }

  private boolean addCommonPrefix(Bytes prefix) {
    if (!makeRoom(prefix)) {
      return false;
    }
    commonPrefixes.add(prefix);
    bound = pastAllUnder(prefix);
    return true;
  }

  private boolean makeRoom(Bytes item) {
    truncated = objects.size() + commonPrefixes.size() == query.limit();
    if (!truncated) {
      last = item;
    }
    return !truncated;
  }

  /** The last byte cannot overflow, since UTF-8 has no 0xFF. */
  private static Bytes pastAllUnder(Bytes prefix) {
    byte[] bytes = prefix.toArray();
    bytes[bytes.length - 1]++;
    return Bytes.of(bytes);
  }

  private static Bytes max(Bytes one, Bytes other) {
    return one.compareTo(other) >= 0 ? one : other;
  }
}
