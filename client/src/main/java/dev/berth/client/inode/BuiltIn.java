package dev.berth.client.inode;

import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Incarnation;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The directories that every volume has without ever making them. */
public final class BuiltIn {
  public static final InodeId ROOT = directory(0);

  /** Holds the front ends' hidden directories. */
  public static final InodeId HIDDEN = directory(1);

  /** Keeps the buckets' {@link Account}s. */
  public static final DirectoryId ACCOUNTS = DirectoryId.builtIn(2);

  private static final int FIRST_REGISTRY = 16;
  private static final int REGISTRIES = 16;

  private static final int FIRST_LOCK_TABLE = 32;
  private static final int LOCK_TABLES = 16;

  private BuiltIn() {}

  public static List<DirectoryId> registries() {
    return range(FIRST_REGISTRY, REGISTRIES);
  }

  public static List<DirectoryId> lockTables() {
    return range(FIRST_LOCK_TABLE, LOCK_TABLES);
  }

  /** Returns all that have rows, but neither an inode nor entries. */
  public static List<DirectoryId> tables() {
    return Stream.of(List.of(ACCOUNTS), registries(), lockTables()).flatMap(List::stream).toList();
  }

  private static List<DirectoryId> range(int first, int count) {
    return IntStream.range(first, first + count).mapToObj(DirectoryId::builtIn).toList();
  }

  /** Returns the directory that keeps a file's locks, wherever the file moves. */
  public static DirectoryId lockTable(long inodeNumber) {
    return DirectoryId.builtIn(FIRST_LOCK_TABLE + (int) (inodeNumber % LOCK_TABLES));
  }

  /**
   * Returns the directory that keeps an inode once it has had two names, or else says where it has
   * moved. The inodes that one writer made share one, so that nodes seldom meet there.
   */
  public static DirectoryId registry(long inodeNumber) {
    return DirectoryId.builtIn(
        FIRST_REGISTRY + (int) ((inodeNumber >>> Incarnation.INODE_COUNTER_BITS) % REGISTRIES));
  }

  /** Returns the inode that a directory has until it is changed, if it is one of these. */
  public static Optional<Inode> inode(DirectoryId directory, Instant volumeCreated) {
    return Stream.of(ROOT, HIDDEN)
        .filter(id -> id.home().equals(directory))
        .findFirst()
        .map(
            id ->
                Inode.fresh(
                    id,
                    new Body.Directory(id),
                    new Protection(0, 0, id.equals(ROOT) ? 0755 : 0700),
                    volumeCreated));
  }

  private static InodeId directory(int index) {
    return new InodeId(index + 1, DirectoryId.builtIn(index));
  }
}
