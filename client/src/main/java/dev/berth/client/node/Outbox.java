package dev.berth.client.node;

import dev.berth.client.inode.Edit;
import dev.berth.client.protocol.Right;
import dev.berth.prt.data.Extent;
import dev.berth.prt.data.ExtentList;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/**
 * A file's edits that its leader has not taken yet, oldest first. Its {@link WriteBack} guards it.
 */
final class Outbox {
  /** Keeps a message and a journal segment small. */
  private static final int MAX_MERGED_EXTENTS = 8192;

  /** What a writer was told of its write before that was sent. In order of strength. */
  enum Promised {
    /** Nothing: it is waiting. */
    NOTHING,
    /** That it is done, under {@link Right#SHARE}. */
    DONE,
    /** That it is done and comes before any later write, under {@link Right#WRITE}. */
    ORDERED
  }

  /** An edit, and the incarnation whose packs have its data. */
  record Unsent(Edit edit, Promised promised, long holder) {
    private boolean joins(Unsent next) {
      return edit.step() instanceof Edit.Overlay
          && next.edit.step() instanceof Edit.Overlay
          && promised == next.promised
          && holder == next.holder
          && edit.step().added().size() + next.edit.step().added().size() <= MAX_MERGED_EXTENTS;
    }

    /** What the next overwrites is left out. */
    private Unsent then(Unsent next) {
      List<Extent> both =
          ExtentList.EMPTY
              .overwrite(edit.step().added())
              .overwrite(next.edit.step().added())
              .extents();
      return new Unsent(
          new Edit(
              new Edit.Overlay(both),
              next.edit.time(),
              edit.unprivileged() || next.edit.unprivileged()),
          promised,
          holder);
    }
  }

  private final Deque<Unsent> edits = new ArrayDeque<>();

  void add(Unsent edit) {
    edits.addLast(edit);
  }

  int size() {
    return edits.size();
  }

  boolean isEmpty() {
    return edits.isEmpty();
  }

  boolean hasWaiter() {
    return edits.stream().anyMatch(edit -> edit.promised() == Promised.NOTHING);
  }

  /** Merges as many as can go in one request, and returns that. It stays until it is removed. */
  Unsent batch() {
    Unsent first = edits.removeFirst();
    while (!edits.isEmpty() && first.joins(edits.getFirst())) {
      first = first.then(edits.removeFirst());
    }
    edits.addFirst(first);
    return first;
  }

  void removeFirst() {
    edits.removeFirst();
  }

  /** Returns the size that a file has after all the edits. */
  long sizeAfter(long size) {
    ExtentList shape = new ExtentList(size, List.of());
    for (Unsent next : edits) {
      shape = next.edit().step().applyTo(shape);
    }
    return shape.size();
  }

  Stream<Extent> extents() {
    return edits.stream().flatMap(next -> next.edit().step().added().stream());
  }
}
