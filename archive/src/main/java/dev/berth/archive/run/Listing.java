package dev.berth.archive.run;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.tree.TreePath;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch.SpillMap;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a local directory, of a volume's directory, or of both side by side, in the
 * volume's order. Nothing is read until the first entry is asked for.
 */
public final class Listing {
  private static final Bytes SLASH = Bytes.utf8("/");
  private static final Bytes ALIAS = Bytes.utf8("~key");
  private static final Bytes ZERO = Bytes.of(new byte[1]);

  /** Every directory above the walk holds a page, so pages shrink where the tree is deep. */
  private static final int SHALLOW_DEPTH = 16;

  private static final int SHALLOW_PAGE = 1000;
  private static final int DEEP_PAGE = 16;

  private final TreePath path;

  private @Nullable LocalDirectory local;
  private @Nullable SpillMap localKeys;
  private Iterator<Bytes> unreadLocal = Collections.emptyIterator();
  private @Nullable Bytes nextLocal;

  private final Deque<DirectoryEntry> page = new ArrayDeque<>();
  private @Nullable Function<Bytes, List<DirectoryEntry>> nextPage;
  private Function<Name, Optional<Stat>> lookup = name -> Optional.empty();
  private Bytes pageStart = Bytes.EMPTY;

  /** Starts a listing with neither side. */
  public Listing(TreePath path) {
    this.path = path;
  }

  public Listing withLocal(Run run, LocalDirectory directory) {
    local = directory;
    localKeys = run.newMap();
    return this;
  }

  public Listing withStored(FileSystem fs, Stat directory) {
    FileId id = directory.id();
    nextPage = from -> fs.list(id, from, pageSize());
    lookup = name -> fs.lookup(id, name);
    return this;
  }

  /** Makes one file stand for the whole of the volume's side. */
  public Listing withStoredFile(Name name, Stat file) {
    page.add(new DirectoryEntry(name, name.sortKey(file.isDirectory()), 1, file));
    return this;
  }

  public TreePath path() {
    return path;
  }

  /** If either side cannot be read this fails, so no entry is ever wrongly said to lack a side. */
  Optional<Entry> next() {
    Bytes localKey = peekLocal();
    DirectoryEntry stored = peekStored();
    while (stored != null && isMetByName(stored)) {
      page.remove();
      stored = peekStored();
    }
    if (stored != null && (localKey == null || stored.sortKey().compareTo(localKey) <= 0)) {
      Stat stat = stored.stat();
      boolean both = stored.name().sortKey(stat.isDirectory()).equals(localKey);
      page.remove();
      nextLocal = both ? null : nextLocal;
      return Optional.of(
          new Entry(path.resolve(stored.name()), stat.isDirectory(), both, Optional.of(stat)));
    }
    if (localKey == null) {
      return Optional.empty();
    }
    nextLocal = null;
    Name name = Name.ofSortKey(localKey);
    boolean isDirectory = localKey.endsWith(SLASH);
    Optional<Stat> twin = name.bytes().endsWith(ALIAS) ? lookup.apply(name) : Optional.empty();
    return Optional.of(
        new Entry(
            path.resolve(name),
            isDirectory,
            true,
            twin.filter(stat -> stat.isDirectory() == isDirectory)));
  }

  /**
   * An S3 key that is no path sorts apart from its alias. If it has a local twin, it waits for
   * that.
   */
  private boolean isMetByName(DirectoryEntry stored) {
    Bytes byName = stored.name().sortKey(stored.stat().isDirectory());
    return !byName.equals(stored.sortKey())
        && localKeys != null
        && localKeys.get(byName).isPresent();
  }

  private @Nullable Bytes peekLocal() {
    if (local != null) {
      SpillMap keys = requireNonNull(localKeys);
      local.list((name, isDirectory) -> keys.put(name.sortKey(isDirectory), Bytes.EMPTY));
      unreadLocal = keys.keys();
      local = null;
    }
    if (nextLocal == null && unreadLocal.hasNext()) {
      nextLocal = unreadLocal.next();
    }
    return nextLocal;
  }

  private @Nullable DirectoryEntry peekStored() {
    if (page.isEmpty() && nextPage != null) {
      page.addAll(nextPage.apply(pageStart));
      if (page.size() < pageSize()) {
        nextPage = null;
      } else {
        pageStart = page.getLast().sortKey().concat(ZERO);
      }
    }
    return page.peek();
  }

  private int pageSize() {
    return path.depth() < SHALLOW_DEPTH ? SHALLOW_PAGE : DEEP_PAGE;
  }

  void close() {
    if (localKeys != null) {
      localKeys.close();
    }
  }
}
