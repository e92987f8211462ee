package dev.berth.cli.tree;

import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Walks a tree depth first, in S3's order, following no symbolic link. It holds one page of entries
 * for each level, and does not recurse, so a tree may be of any depth. Not thread-safe.
 */
final class Walk {
  /** What to do with the entries of one directory. */
  interface Visitor {
    /** Handles an entry. To go into a directory, it returns the visitor of that one's entries. */
    Optional<Visitor> visit(Node node);

    /** Follows the last entry. */
    default void leave(Node directory) {}
  }

  private final FileSystem fs;
  private final Outcome outcome;
  private final Deque<Level> levels = new ArrayDeque<>();

  private Walk(FileSystem fs, Outcome outcome) {
    this.fs = fs;
    this.outcome = outcome;
  }

  /** Throws if the top fails. An entry below it that fails is named and passed over. */
  static void run(FileSystem fs, Node top, Visitor visitor, Outcome outcome) {
    Walk walk = new Walk(fs, outcome);
    walk.visit(top, visitor);
    while (!walk.levels.isEmpty()) {
      walk.step(walk.levels.element());
    }
  }

  private void visit(Node node, Visitor visitor) {
    visitor.visit(node).ifPresent(inside -> levels.push(new Level(node, inside)));
  }

  private void step(Level level) {
    boolean listed = outcome.attempt(level.directory.path(), level::advance);
    Node node = level.current;
    if (listed && node != null) {
      outcome.attempt(node.path(), () -> visit(node, level.visitor));
    } else {
      levels.pop();
      outcome.attempt(level.directory.path(), () -> level.visitor.leave(level.directory));
    }
  }

  private final class Level {
    final Node directory;
    final Visitor visitor;
    @Nullable Node current;
    private @Nullable Iterator<DirectoryEntry> entries;

    Level(Node directory, Visitor visitor) {
      this.directory = directory;
      this.visitor = visitor;
    }

    void advance() {
      if (entries == null) {
        entries = fs.entries(directory.stat().id()).iterator();
      }
      current = entries.hasNext() ? directory.child(entries.next()) : null;
    }
  }
}
