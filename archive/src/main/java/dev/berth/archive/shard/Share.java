package dev.berth.archive.shard;

import dev.berth.Bytes;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Listing;
import dev.berth.archive.run.Visit;
import dev.berth.archive.tree.TreePath;
import java.util.List;
import java.util.Optional;

/**
 * The entries that one shard archives: those whose {@linkplain #key keys} lie between two cuts.
 *
 * @param until the first key of the next shard, if there is one
 */
public record Share(Bytes from, Optional<Bytes> until) {
  public static final Share ALL = new Share(Bytes.EMPTY, Optional.empty());

  private static final Bytes SLASH = Bytes.utf8("/");

  /** Takes the first key of every shard. */
  static Share of(List<Bytes> cuts, int index) {
    return new Share(cuts.get(index), cuts.stream().skip(index + 1L).findFirst());
  }

  /** Returns bytes that sort as a walk meets the entries. */
  static Bytes key(Entry entry) {
    Bytes path = entry.path().toBytes();
    return entry.isDirectory() ? path.concat(SLASH) : path;
  }

  public boolean isAll() {
    return equals(ALL);
  }

  /** Says whether a file of this path would be this shard's. */
  public boolean hasFile(TreePath path) {
    return has(path.toBytes());
  }

  /** Hides other shards' entries from a visit of the top. */
  public Visit restrict(Visit visit) {
    return isAll() ? visit : new Restricted(this, visit);
  }

  private boolean has(Bytes key) {
    return key.compareTo(from) >= 0 && until.map(end -> key.compareTo(end) < 0).orElse(true);
  }

  private record Restricted(Share share, Visit visit) implements Visit {
    @Override
    public Listing list() {
      return visit.list();
    }

    /** A directory that the source no longer has is left whole to the shard where it starts. */
    @Override
    public Optional<Visit> directory(Entry entry) {
      Bytes key = key(entry);
      return share.has(key) || (entry.isLocal() && share.from.startsWith(key))
          ? visit.directory(entry).map(share::restrict)
          : Optional.empty();
    }

    @Override
    public void file(Entry entry) {
      if (share.has(key(entry))) {
        visit.file(entry);
      }
    }

    @Override
    public void finish() {
      visit.finish();
    }

    @Override
    public boolean isFillingNew() {
      return visit.isFillingNew();
    }
  }
}
