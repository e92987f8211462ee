package dev.berth.client.inode;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The names that one partition of a directory holds, as in GIGA+: those whose hashes end in the
 * {@code depth} low bits of its number. A split takes one more bit, and gives the names that have
 * it set to a new child. Partitions never join again, so a number that was once right for a name is
 * always that of its partition or of an ancestor.
 */
public record Span(int partition, int depth) {
  public static final int MAX_DEPTH = Integer.numberOfTrailingZeros(DirectoryId.MAX_PARTITIONS);

  /** Less than an alias keeps of a long segment. */
  private static final int HASHED_BYTES = 196;

  /**
   * Hashes the part of a segment that is the same in its sort key and its aliases, so that {@code
   * a}, {@code a/} and {@code a~key} meet at one leader.
   */
  public static int hash(Bytes segment) {
    int hash = 0;
    for (int at = 0; at < Math.min(segment.length(), HASHED_BYTES); at++) {
      byte next = segment.at(at);
      if (next == '/' || next == '~' || next == '%' || next == 0) {
        break;
      }
      hash = (hash ^ (next & 0xff)) * 0x9e3779b1;
      hash ^= hash >>> 15;
    }
    return hash;
  }

  /** Returns the number of the partition that would hold a hash at some depth. */
  public static int partitionAt(int depth, int hash) {
    return hash & ((1 << depth) - 1);
  }

  /** Returns the depth at which a partition comes into being. */
  public static int depthAtBirth(int partition) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(partition);
  }

  public boolean isWholeDirectory() {
    return depth == 0;
  }

  public boolean holds(Bytes segment) {
    return isWholeDirectory() || partitionAt(depth, hash(segment)) == partition;
  }

  /** Returns the child to which a split has given a segment, if one has. */
  public Optional<Integer> childFor(Bytes segment) {
    if (isWholeDirectory()) {
      return Optional.empty();
    }
    int hash = hash(segment);
    return children().stream()
        .filter(child -> partitionAt(depthAtBirth(child), hash) == child)
        .findFirst();
  }

  /** Returns the partitions that have split off from this one. */
  public List<Integer> children() {
    return IntStream.range(depthAtBirth(partition), depth)
        .mapToObj(bit -> partition | 1 << bit)
        .toList();
  }

  /** Returns the child that the next split makes. */
  public Span nextChild() {
    return new Span(partition | 1 << depth, depth + 1);
  }

  static int readDepth(Decoder in) {
    int depth = in.u8();
    if (depth > MAX_DEPTH) {
      throw in.malformed("a directory has split too often");
    }
    return depth;
  }
}
