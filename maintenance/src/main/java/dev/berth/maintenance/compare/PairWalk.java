package dev.berth.maintenance.compare;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;

/**
 * Walks two trees in step, depth first and in S3's order. It holds two pages of entries for each
 * level, and does not recurse.
 */
public record PairWalk(FileSystem left, FileSystem right) {
  private static final Bytes SLASH = Bytes.utf8("/");

  /** What to do with the entries of one pair of directories. */
  public interface Visitor {
    /** Handles a pair. To go into directories, it returns the visitor of their entries. */
    Optional<Visitor> visit(Pair pair);

    /** Follows the last entry. */
    default void leave() {}
  }

  /** Pairs the directories at which a walk starts. */
  public static Pair tops(Stat left, Stat right) {
    return new Pair(SLASH, Name.of("top"), Optional.of(left), Optional.of(right));
  }

  public Pair roots() {
    return tops(left.stat(left.root()), right.stat(right.root()));
  }

  /** Visits what is below a pair of directories. A failure ends the walk, and names its path. */
  public void below(Pair directories, Visitor visitor) {
    Deque<Level> levels = new ArrayDeque<>();
    Bytes path = directories.path();
    try {
      levels.push(new Level(this, directories, visitor));
      while (!levels.isEmpty()) {
        Level level = levels.element();
        path = level.path;
        Optional<Pair> pair = level.next();
        if (pair.isEmpty()) {
          levels.pop().visitor.leave();
        } else {
          path = pair.get().path();
          level
              .visitor
              .visit(pair.get())
              .ifPresent(inside -> levels.push(new Level(this, pair.get(), inside)));
        }
      }
    } catch (BerthException e) {
      throw e.about(path);
    }
  }

  private static final class Level {
    final Bytes path;
    final Visitor visitor;
    private final Side left;
    private final Side right;

    Level(PairWalk walk, Pair directories, Visitor visitor) {
      this.path = directories.path();
      this.visitor = visitor;
      this.left = new Side(walk.left, directories.left());
      this.right = new Side(walk.right, directories.right());
    }

    Optional<Pair> next() {
      boolean leftIsNext = !right.isBefore(left);
      boolean rightIsNext = !left.isBefore(right);
      Optional<DirectoryEntry> one = leftIsNext ? left.take() : Optional.empty();
      Optional<DirectoryEntry> other = rightIsNext ? right.take() : Optional.empty();
      Bytes prefix = path.equals(SLASH) ? path : path.concat(SLASH);
      return other
          .or(() -> one)
          .map(
              entry ->
                  new Pair(
                      prefix.concat(entry.name().bytes()),
                      entry.name(),
                      one.map(DirectoryEntry::stat),
                      other.map(DirectoryEntry::stat)));
    }
  }

  private static final class Side {
    private final Iterator<DirectoryEntry> entries;
    private Optional<DirectoryEntry> head = Optional.empty();

    Side(FileSystem fs, Optional<Stat> directory) {
      this.entries =
          directory.map(it -> fs.entries(it.id()).iterator()).orElse(Collections.emptyIterator());
      take();
    }

    boolean isBefore(Side other) {
      return head.isPresent()
          && other.head.map(it -> head.get().sortKey().compareTo(it.sortKey()) < 0).orElse(true);
    }

    Optional<DirectoryEntry> take() {
      Optional<DirectoryEntry> taken = head;
      head = entries.hasNext() ? Optional.of(entries.next()) : Optional.empty();
      return taken;
    }
  }
}
