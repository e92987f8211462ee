package dev.berth.client.inode;

import dev.berth.client.FileLock;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One node's locks on one file. Those of one owner never overlap, nor touch if they are alike. */
public record LockSet(List<FileLock> locks) {
  public static final LockSet EMPTY = new LockSet(List.of());

  /** Returns the set with a lock in place of what its owner had in that range. */
  public LockSet with(FileLock wanted) {
    List<FileLock> result = new ArrayList<>();
    long start = wanted.start();
    long end = wanted.end();
    for (FileLock held : locks) {
      if (!sameOwner(held, wanted) || held.end() < wanted.start() || wanted.end() < held.start()) {
        result.add(held);
      } else if (held.mode() == wanted.mode()) {
        start = Math.min(start, held.start());
        end = Math.max(end, held.end());
      } else {
        addPart(result, held, held.start(), wanted.start());
        addPart(result, held, wanted.end(), held.end());
      }
    }
    addPart(result, wanted, start, end);
    return new LockSet(List.copyOf(result));
  }

  /**
   * Returns a lock that keeps another out.
   *
   * @param sameNode whether the one that is wanted is this set's node's
   */
  public Optional<FileLock> obstacleTo(FileLock wanted, boolean sameNode) {
    return locks.stream()
        .filter(held -> !(sameNode && sameOwner(held, wanted)) && conflict(held, wanted))
        .findFirst();
  }

  public boolean isEmpty() {
    return locks.isEmpty();
  }

  public static LockSet read(Decoder in) {
    return new LockSet(in.list(LockSet::readLock));
  }

  public void write(Encoder out) {
    out.list(locks, LockSet::writeLock);
  }

  private static FileLock readLock(Decoder in) {
    return new FileLock(
        in.flag() ? FileLock.Family.FLOCK : FileLock.Family.FCNTL,
        in.u64(),
        in.flag() ? FileLock.Mode.EXCLUSIVE : FileLock.Mode.SHARED,
        in.number(),
        in.number());
  }

  private static void writeLock(FileLock lock, Encoder out) {
    out.flag(lock.family() == FileLock.Family.FLOCK)
        .u64(lock.owner())
        .flag(lock.mode() == FileLock.Mode.EXCLUSIVE)
        .number(lock.start())
        .number(lock.end());
  }

  private static void addPart(List<FileLock> locks, FileLock lock, long start, long end) {
    if (start < end && lock.mode() != FileLock.Mode.NONE) {
      locks.add(new FileLock(lock.family(), lock.owner(), lock.mode(), start, end));
    }
  }

  private static boolean sameOwner(FileLock one, FileLock other) {
    return one.family() == other.family() && one.owner() == other.owner();
  }

  private static boolean conflict(FileLock held, FileLock wanted) {
    return held.family() == wanted.family()
        && wanted.mode() != FileLock.Mode.NONE
        && (held.mode() == FileLock.Mode.EXCLUSIVE || wanted.mode() == FileLock.Mode.EXCLUSIVE)
        && held.start() < wanted.end()
        && wanted.start() < held.end();
  }
}
