package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.FileId;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The files that the kernel knows, by the node number that it calls them. It forgets them only when
 * it is short of memory, so those used least overflow into a temporary file. Thread-safe.
 */
final class Inodes implements AutoCloseable {
  static final long ROOT = 1;

  private final Inode root;
  private final int heapLimit;
  private final Map<Long, Inode> heap = new LinkedHashMap<>(16, 0.75f, true);

  /** A file may be in both places. Its count is then the sum. */
  private final InodeFile overflow = new InodeFile();

  Inodes(FileId root, int heapLimit) {
    this.root = new Inode(root);
    this.heapLimit = heapLimit;
  }

  /** Returns a file's inode number, except that the mount's root trades its own for 1. */
  long nodeOf(FileId file) {
    return trade(file.number());
  }

  long numberOf(long node) {
    return trade(node);
  }

  synchronized Inode get(long node) {
    Inode inode = node == ROOT ? root : heap.get(node);
    if (inode != null) {
      return inode;
    }
    InodeFile.Row row = overflow.get(node);
    if (row == null) {
      throw new BerthException(Errno.ESTALE, "the kernel has forgotten this file");
    }
    return add(node, row.id());
  }

  /** Counts an entry that the kernel is about to be given. */
  synchronized Inode remember(FileId file) {
    long node = nodeOf(file);
    Inode known = node == ROOT ? root : heap.get(node);
    Inode inode = known == null ? add(node, file) : known;
    inode.lookups++;
    return inode;
  }

  synchronized void forget(long node, long count) {
    Inode inode = heap.get(node);
    InodeFile.Row row = overflow.remove(node);
    long left = (inode == null ? 0 : inode.lookups) + (row == null ? 0 : row.lookups()) - count;
    if (left <= 0) {
      heap.remove(node);
    } else if (inode != null) {
      inode.lookups = left;
    } else if (row != null) {
      overflow.add(node, new InodeFile.Row(row.id(), left));
    }
  }

  @Override
  public synchronized void close() {
    overflow.close();
  }

  private long trade(long number) {
    return number == root.id.number() ? ROOT : number == ROOT ? root.id.number() : number;
  }

  private Inode add(long node, FileId file) {
    if (heap.size() >= heapLimit) {
      Iterator<Map.Entry<Long, Inode>> leastUsed = heap.entrySet().iterator();
      Map.Entry<Long, Inode> eldest = leastUsed.next();
      Inode moved = eldest.getValue();
      overflow.add(eldest.getKey(), new InodeFile.Row(moved.id, moved.lookups));
      leastUsed.remove();
    }
    Inode inode = new Inode(file);
    heap.put(node, inode);
    return inode;
  }
}
