package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.protocol.Order;
import dev.berth.client.protocol.Reply;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Walks a tree depth first, which is in the order of keys because a directory sorts as {@code
 * name/}.
 */
final class CurrentKeys implements KeyCursor {
  private static final int FIRST_BATCH = 16;
  private static final int LARGEST_BATCH = 512;

  /** A directory on the way down. */
  private static final class Level {
    final InodeId directory;
    final Bytes key;
    final Deque<Dentry> batch = new ArrayDeque<>();
    Optional<Bytes> next = Optional.of(Bytes.EMPTY);
    int batchSize = FIRST_BATCH;

    /** Whether it has been read from its start without finding anything. */
    boolean mayBeEmpty;

    Level(InodeId directory, Bytes key) {
      this.directory = directory;
      this.key = key;
      this.mayBeEmpty = !key.isEmpty();
    }
  }

  private final Stats stats;
  private final Predicate<Bytes> collapses;
  private final Deque<Level> levels = new ArrayDeque<>();
  private Bytes bound = Bytes.EMPTY;
  private @Nullable Step current;

  /**
   * Starts at a directory that has this key, and does not enter those whose keys {@code collapses}.
   */
  CurrentKeys(Stats stats, Optional<InodeId> start, Bytes key, Predicate<Bytes> collapses) {
    this.stats = stats;
    this.collapses = collapses;
    start.ifPresent(directory -> levels.push(new Level(directory, key)));
  }

  @Override
  public @Nullable Step peek() {
    while (current == null && !levels.isEmpty()) {
      Level level = levels.getFirst();
      if (!level.batch.isEmpty()) {
        visit(level, level.batch.removeFirst());
      } else if (level.next.isEmpty() || !fetch(level)) {
        levels.pop();
        if (level.mayBeEmpty) {
          current = step(level, Bytes.EMPTY, new Entry.Subdirectory(level.directory));
        }
      }
    }
    return current;
  }

  @Override
  public void advance() {
    current = null;
  }

  @Override
  public void seek(Bytes newBound) {
    bound = newBound;
    current = current != null && current.key().compareTo(bound) >= 0 ? current : null;
  }

  private void visit(Level level, Dentry dentry) {
    Bytes key = level.key.concat(dentry.sortKey());
    boolean wanted = key.compareTo(bound) >= 0;
    if (!(dentry.entry() instanceof Entry.Subdirectory)) {
      current = wanted ? step(level, dentry.sortKey(), dentry.entry()) : null;
    } else if (wanted && collapses.test(key)) {
      current = new Step(key, Optional.empty());
    } else if (wanted || bound.startsWith(key)) {
      levels.push(new Level(dentry.entry().id(), key));
    }
  }

  private @Nullable Step step(Level level, Bytes sortKey, Entry entry) {
    Bytes key = level.key.concat(sortKey);
    return stats
        .ofEntry(entry, level.directory, sortKey)
        .map(stat -> new Step(key, Optional.of(NodeKeySpace.item(key, stat, true))))
        .orElse(null);
  }

  /** Reads on, from the bound if that is further. Returns false if nothing here is wanted. */
  private boolean fetch(Level level) {
    Bytes from = level.next.orElseThrow();
    if (bound.compareTo(level.key) > 0) {
      level.mayBeEmpty = false;
      if (!bound.startsWith(level.key)) {
        return false;
      }
      Bytes rest = bound.slice(level.key.length(), bound.length());
      Bytes sought = rest.slice(0, Math.min(rest.length(), rest.split('/').get(0).length() + 1));
      from = Collections.max(List.of(from, sought));
    }
    try {
      Reply.Listing listing =
          stats.session().list(level.directory, Order.NAME, from, level.batchSize);
      level.batch.addAll(listing.items());
      level.next = listing.next();
      level.mayBeEmpty &= listing.items().isEmpty();
      level.batchSize = Math.min(4 * level.batchSize, LARGEST_BATCH);
      return true;
    } catch (BerthException e) {
      level.mayBeEmpty = false;
      boolean gone = e.errno() == Errno.ESTALE && !level.key.isEmpty();
      if (gone || (e.errno() == Errno.EACCES && levels.size() > 1)) {
        return false;
      }
      throw e;
    }
  }
}
