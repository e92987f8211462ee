package dev.berth.bridge.fuse;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile.Access;
import dev.berth.client.Stat;
import java.util.Optional;
import java.util.function.Consumer;

/** Opens and closes regular files. */
final class OpenOperations {
  static final int O_APPEND = 02000;

  private static final int O_ACCMODE = 3;
  private static final int O_EXCL = 0200;
  private static final int O_TRUNC = 01000;

  private static final int FOPEN_DIRECT_IO = 1;
  private static final int FOPEN_KEEP_CACHE = 2;

  private static final int OWNER_READS_AND_WRITES = 0600;

  private final Inodes inodes;
  private final Handles handles;
  private final NameOperations names;
  private final Locks locks;
  private final boolean canMapDirect;

  OpenOperations(
      Inodes inodes, Handles handles, NameOperations names, Locks locks, Dialect dialect) {
    this.inodes = inodes;
    this.handles = handles;
    this.names = names;
    this.locks = locks;
    this.canMapDirect = dialect.has(Dialect.Feature.DIRECT_IO_ALLOW_MMAP);
  }

  void open(Call call) {
    Inode inode = call.inode();
    open(
        call,
        inode.id,
        call.in.u32(),
        handle -> {
          Stat file = handle.file().stat();
          putHandle(call, handle, inode.pagesMatch(file));
          if (!handle.direct()) {
            inode.pagesDroppedAt(file);
          }
        });
  }

  void create(Call call) {
    int flags = call.in.u32();
    int mode = call.in.u32();
    call.takeUmask();
    Name name = call.in.skip(4).name();
    Stat file = createOrFind(call, name, flags, mode);
    open(
        call,
        file.id(),
        flags,
        handle -> {
          call.putEntry(name, file);
          putHandle(call, handle, false);
          Inode inode = inodes.get(handle.node());
          inode.lacksCapability = !file.xattrs().containsKey(XattrOperations.CAPABILITY);
          inode.beingWritten = handle.writable();
        });
  }

  /** Serves each {@code close} of a descriptor. */
  void flush(Call call) {
    Handle handle = handles.get(call.in.u64());
    long owner = call.in.skip(8).u64();
    try {
      if (handle.writable()) {
        call.inode().beingWritten = false;
        handle.file().flush();
      }
    } finally {
      locks.descriptorClosed(handle, owner);
    }
  }

  /** Follows a description's last {@code close} or {@code munmap}. Nobody waits for it. */
  void release(Call call) {
    Handle handle = handles.get(call.in.u64());
    try {
      locks.handleClosed(handle);
    } finally {
      handles.close(handle);
    }
  }

  /**
   * The kernel found the name free, but another node may have taken it since. The kernel will check
   * no permissions now, so only a plain case is decided here; ESTALE makes it start over, once.
   */
  private Stat createOrFind(Call call, Name name, int flags, int mode) {
    Optional<Stat> found = Optional.empty();
    while (found.isEmpty()) {
      try {
        return names.create(call, name, NewFile.EMPTY, mode);
      } catch (BerthException e) {
        if (e.errno() != Errno.EEXIST || (flags & O_EXCL) != 0) {
          throw e;
        }
        found = call.observed().lookup(call.id(), name);
      }
    }
    Stat file = found.get();
    if (file.type() != FileType.REGULAR
        || file.uid() != call.in.uid()
        || (file.mode() & OWNER_READS_AND_WRITES) != OWNER_READS_AND_WRITES) {
      throw new BerthException(Errno.ESTALE, "another node has just taken the name");
    }
    return (flags & O_TRUNC) == 0
        ? file
        : call.observed().edit(file.id(), new FileEdit.Resize(0), Expect.ANY);
  }

  /** Opens a file, and closes it again if the kernel cannot be told. */
  private void open(Call call, FileId file, int flags, Consumer<Handle> reply) {
    Access access =
        switch (flags & O_ACCMODE) {
          case 0 -> Access.READ;
          case 1 -> Access.WRITE;
          default -> Access.READ_WRITE;
        };
    boolean writable = access != Access.READ;
    // The page cache would split an append at page boundaries, and file it under an offset that
    // another node's append has made wrong. But a file that can be read may also be mapped.
    boolean direct =
        (flags & O_APPEND) != 0 && (access == Access.WRITE || (writable && canMapDirect));
    Handle handle =
        handles.add(inodes.nodeOf(file), call.view().open(file, access), writable, direct);
    try {
      reply.accept(handle);
    } catch (RuntimeException e) {
      handles.close(handle);
      throw e;
    }
  }

  private static void putHandle(Call call, Handle handle, boolean keepPages) {
    int flags = (handle.direct() ? FOPEN_DIRECT_IO : 0) | (keepPages ? FOPEN_KEEP_CACHE : 0);
    call.out.u64(handle.number()).u32(flags).u32(0);
  }
}
