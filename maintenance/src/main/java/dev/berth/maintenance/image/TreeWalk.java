package dev.berth.maintenance.image;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.StoredTree;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Visits every directory below one, and each of its partitions, a level at a time. Within a level
 * it goes by id, so that those which share a table come together. What it has yet to visit, and has
 * visited, spills to disk.
 */
public final class TreeWalk {
  private static final int OPENING_AT_ONCE = 64;
  private static final Bytes SLASH = Bytes.utf8("/");

  /** What to do on the way. */
  public interface Visitor {
    /** Returns whether {@link #file} is to be called for the directory's files. */
    boolean directory(StoredTree.Replayed replayed, Bytes path);

    /** Takes an entry that is no directory. */
    void file(StoredDirectory directory, Dentry dentry);

    /** Returns whether a subdirectory, and all below it, is of any interest. */
    default boolean enters(DirectoryId directory) {
      return true;
    }

    /** Learns that a directory, or the rest of it, cannot be read. */
    default void failed(DirectoryId directory, Bytes path, BerthException failure) {
      throw failure.about(path);
    }
  }

  private record Opening(
      DirectoryId id, Bytes path, CompletableFuture<StoredTree.Replayed> replayed) {}

  private final StoredTree tree;
  private final Scheduler scheduler;
  private final Scratch scratch;
  private final Scratch.SpillMap visited;

  public TreeWalk(StoredTree tree, Scheduler scheduler, Scratch scratch) {
    this.tree = tree;
    this.scheduler = scheduler;
    this.scratch = scratch;
    this.visited = scratch.newMap();
  }

  public void run(DirectoryId top, Bytes topPath, Visitor visitor) {
    Scratch.SpillMap level = scratch.newMap();
    level.put(top.toBytes(), topPath);
    while (level.keys().hasNext()) {
      Scratch.SpillMap next = scratch.newMap();
      Deque<Opening> opening = new ArrayDeque<>();
      for (Iterator<Bytes> ids = level.keys(); ids.hasNext() || !opening.isEmpty(); ) {
        if (ids.hasNext() && opening.size() < OPENING_AT_ONCE) {
          Bytes id = ids.next();
          opening.addLast(
              open(DirectoryId.read(new Decoder(id, "id")), level.get(id).orElseThrow()));
        } else {
          visit(opening.removeFirst(), visitor, next);
        }
      }
      level.close();
      level = next;
    }
    level.close();
  }

  public boolean hasVisited(DirectoryId directory) {
    return visited.get(directory.toBytes()).isPresent();
  }

  /** Frees what it remembers. */
  public void end() {
    visited.close();
  }

  public static Bytes pathOf(Bytes directory, Dentry dentry) {
    Bytes name = dentry.name().map(Name::bytes).orElse(dentry.segment());
    return directory.endsWith(SLASH)
        ? directory.concat(name)
        : directory.concat(SLASH).concat(name);
  }

  private Opening open(DirectoryId id, Bytes path) {
    return new Opening(
        id,
        path,
        tree.open(id).thenCompose(found -> found.directory().warmed().thenApply(unused -> found)));
  }

  private void visit(Opening opening, Visitor visitor, Scratch.SpillMap next) {
    try {
      if (hasVisited(opening.id())) {
        throw Damage.of(opening.id(), "the directory is in two places");
      }
      visited.put(opening.id().toBytes(), Bytes.EMPTY);
      StoredTree.Replayed replayed = scheduler.await(opening.replayed());
      StoredDirectory directory = replayed.directory();
      Optional<Inode> self = directory.inode();
      if (self.isEmpty() && !directory.id().isBuiltIn()) {
        throw Damage.of(opening.id(), "the directory has a name, but has been removed");
      }
      boolean wantsFiles = visitor.directory(replayed, opening.path());
      directory.children().forEach(partition -> next.put(partition.toBytes(), opening.path()));
      boolean isLeaf = self.map(inode -> inode.links() == 2 && inode.depth() == 0).orElse(false);
      for (Dentry dentry : wantsFiles || !isLeaf ? directory.entries() : List.<Dentry>of()) {
        if (dentry.entry() instanceof Entry.Subdirectory child) {
          if (visitor.enters(child.id().home())) {
            next.put(child.id().home().toBytes(), pathOf(opening.path(), dentry));
          }
        } else if (wantsFiles) {
          visitor.file(directory, dentry);
        }
      }
    } catch (BerthException e) {
      visitor.failed(opening.id(), opening.path(), e);
    }
  }
}
