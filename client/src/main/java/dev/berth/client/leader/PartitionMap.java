package dev.berth.client.leader;

import static java.util.Objects.requireNonNullElse;

import dev.berth.Bytes;
import dev.berth.client.inode.Span;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Lru;

/**
 * The partitions that this node has heard of. It may lack any, which costs a step or two: the
 * ancestor that is asked instead says where to go on. Thread-safe.
 */
public final class PartitionMap {
  private static final int REMEMBERED_DIRECTORIES = 4096;

  /** Guarded by this. Bit {@code i} stands for partition {@code i}. */
  private final Lru<DirectoryId, Long> known = new Lru<>(REMEMBERED_DIRECTORIES);

  private volatile boolean any;

  /** Returns the partition to which a request should go first. */
  public DirectoryId route(Request<?> request) {
    DirectoryId directory = request.directory();
    return any
        ? request.segment().map(segment -> route(directory, segment)).orElse(directory)
        : directory;
  }

  /** Returns the partition that holds a segment, or else the nearest known ancestor of that. */
  public DirectoryId route(DirectoryId directory, Bytes segment) {
    long partitions = any ? known(directory) : 0;
    int hash = partitions == 0 ? 0 : Span.hash(segment);
    for (int depth = Span.MAX_DEPTH; depth > 0; depth--) {
      int partition = Span.partitionAt(depth, hash);
      if ((partitions >>> partition & 1) != 0) {
        return directory.withPartition(partition);
      }
    }
    return directory;
  }

  public synchronized void learn(DirectoryId partition) {
    if (partition.partition() != 0) {
      any = true;
      known.put(partition.first(), known(partition.first()) | 1L << partition.partition(), 1);
    }
  }

  /**
   * Is called when a partition is not there: the directory is gone, or the split was never
   * committed.
   */
  public synchronized void forget(DirectoryId partition) {
    known.remove(partition.first());
  }

  private synchronized long known(DirectoryId directory) {
    return requireNonNullElse(known.get(directory), 0L);
  }
}
