package dev.berth.bridge.fuse;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.FileLock;
import dev.berth.client.FileLock.Family;
import dev.berth.client.FileLock.Mode;
import dev.berth.client.Stat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/** {@code fcntl} and {@code flock} locks, which hold on every node. */
final class LockOperations implements AutoCloseable {
  /** By number: F_RDLCK, F_WRLCK and F_UNLCK. */
  private static final List<Mode> MODES = List.of(Mode.SHARED, Mode.EXCLUSIVE, Mode.NONE);

  private static final int LK_FLOCK = 1;

  /** How long to wait for a RELEASE, which the kernel sends after {@code close} has returned. */
  private static final long RELEASE_NANOS = MILLISECONDS.toNanos(100);

  /** The arguments of all three requests: {@code struct fuse_lk_in}. */
  private record Wanted(Handle handle, FileLock lock, int pid) {}

  private final Inodes inodes;
  private final Handles handles;
  private final Notifier notifier;
  private final Errors errors;
  private final LockQueue queue;
  private final Locks locks;

  LockOperations(Channel channel, Inodes inodes, Handles handles, Errors errors) {
    this.inodes = inodes;
    this.handles = handles;
    this.notifier = new Notifier(channel);
    this.errors = errors;
    this.queue = new LockQueue(channel);
    this.locks = new Locks(queue::wake);
  }

  Locks locks() {
    return locks;
  }

  void test(Call call) {
    Wanted wanted = parse(call.in);
    Optional<FileLock> obstacle = wanted.handle().file().testLock(wanted.lock());
    FileLock shown = obstacle.orElse(wanted.lock());
    call.out.u64(shown.start());
    call.out.u64(shown.end() == FileLock.TO_END ? FileLock.TO_END : shown.end() - 1);
    call.out.u32(MODES.indexOf(obstacle.map(FileLock::mode).orElse(Mode.NONE)));
    call.out.u32(locks.holder(call.in.node(), shown).map(Locks.Holder::pid).orElse(0));
  }

  void set(Call call) {
    Wanted wanted = parse(call.in);
    if (wanted.lock().mode() == Mode.NONE) {
      wanted.handle().file().tryLock(wanted.lock());
      queue.wake(call.in.node());
      return;
    }
    boolean waits = call.in.opcode() == Opcode.SETLKW;
    long startNanos = System.nanoTime();
    queue.add(call.in.unique(), call.in.node(), () -> attempt(wanted, waits, startNanos));
    call.defer();
  }

  void interrupt(Call call) {
    queue.interrupt(call.in.u64());
  }

  @Override
  public void close() {
    queue.close();
  }

  private OptionalInt attempt(Wanted wanted, boolean waits, long startNanos) {
    Handle handle = wanted.handle();
    try {
      Optional<FileLock> obstacle = handle.file().tryLock(wanted.lock());
      if (obstacle.isEmpty()) {
        locks.taken(handle, wanted.lock(), wanted.pid());
        dropStalePages(handle);
        return OptionalInt.of(0);
      }
      boolean aboutToGo =
          System.nanoTime() - startNanos < RELEASE_NANOS
              && locks
                  .holder(handle.node(), obstacle.get())
                  .map(Locks.Holder::closing)
                  .orElse(false);
      if (!waits && !aboutToGo) {
        return OptionalInt.of(Errors.EAGAIN);
      }
      // Linux gives up a flock before it waits to change it, or two that upgrade would deadlock.
      if (waits && wanted.lock().family() == Family.FLOCK) {
        locks.giveUp(handle, wanted.lock());
      }
      return OptionalInt.empty();
    } catch (RuntimeException | Error e) {
      return OptionalInt.of(errors.report(e, inodes.numberOf(handle.node())));
    }
  }

  /** Whoever gets a lock must read what its last holder wrote, whatever the file's times say. */
  private void dropStalePages(Handle handle) {
    Inode inode = inodes.get(handle.node());
    synchronized (inode) {
      Stat file = handle.file().stat();
      if (!inode.pagesMatch(file)) {
        notifier.dropPages(handle.node());
        inode.pagesDroppedAt(file);
      }
    }
  }

  private Wanted parse(Request in) {
    Handle handle = handles.get(in.u64());
    long owner = in.u64();
    long start = in.u64();
    long last = in.u64();
    Mode mode = MODES.get(in.u32());
    int pid = in.u32();
    Family family = (in.u32() & LK_FLOCK) != 0 ? Family.FLOCK : Family.FCNTL;
    long end = last == FileLock.TO_END ? last : last + 1;
    return new Wanted(handle, new FileLock(family, owner, mode, start, end), pid);
  }
}
