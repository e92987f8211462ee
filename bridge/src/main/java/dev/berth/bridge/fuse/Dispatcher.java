package dev.berth.bridge.fuse;

import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.FileId;
import dev.berth.client.Volume;

/** Takes each request to its operation, and owns what the operations share. Thread-safe. */
final class Dispatcher implements AutoCloseable {
  /** The heap that a file known to the kernel takes: its inode, and the loan of its name. */
  private static final int BYTES_PER_FILE = 384;

  private final Volume volume;
  private final Inodes inodes;
  private final Handles handles = new Handles();
  private final Errors errors = new Errors();
  private final Notifier notifier;
  private final KernelCaches caches;

  private final NameOperations names;
  private final DirectoryOperations directories = new DirectoryOperations();
  private final AttributeOperations attributes;
  private final XattrOperations xattrs;
  private final LockOperations locks;
  private final OpenOperations files;
  private final DataOperations data;

  /** Answers the kernel's greeting. */
  Dispatcher(Volume volume, FileId root, Channel channel, long memoryBytes) {
    Dialect dialect = Dialect.negotiate(channel);
    int maxFiles = (int) Math.max(1, Math.min(Integer.MAX_VALUE, memoryBytes / BYTES_PER_FILE));
    this.volume = volume;
    inodes = new Inodes(root, maxFiles);
    notifier = new Notifier(channel);
    caches = new KernelCaches(notifier, dialect, maxFiles);
    names = new NameOperations(inodes, dialect);
    attributes = new AttributeOperations(volume);
    xattrs = new XattrOperations(dialect);
    locks = new LockOperations(channel, inodes, handles, errors);
    files = new OpenOperations(inodes, handles, names, locks.locks(), dialect);
    data = new DataOperations(inodes, handles, notifier);
  }

  Call newCall() {
    return new Call(volume, inodes, caches);
  }

  /** Serves a request, and leaves its result or its failure in the reply. */
  void serve(Call call) {
    try {
      route(call);
    } catch (RuntimeException | Error e) {
      call.out.fail(errors.report(e, inodes.numberOf(call.in.node())));
    }
  }

  /** Has the kernel send what programs have written to mapped files. Requests must be served. */
  void writeBackMappedPages() {
    handles.all().stream()
        .filter(Handle::writable)
        .map(Handle::node)
        .distinct()
        .forEach(notifier::dropPages);
  }

  /** Closes the files that are still open. The volume's next sync reports any lost write. */
  @Override
  public void close() {
    locks.close();
    caches.close();
    for (Handle handle : handles.all()) {
      try {
        handles.close(handle);
      } catch (RuntimeException e) {
        errors.report(e, inodes.numberOf(handle.node()));
      }
    }
    inodes.close();
  }

  private void route(Call call) {
    switch (call.in.opcode()) {
      case LOOKUP -> names.lookup(call);
      case FORGET -> names.forget(call);
      case BATCH_FORGET -> names.forgetMany(call);
      case MKDIR -> names.mkdir(call);
      case MKNOD -> names.mknod(call);
      case SYMLINK -> names.symlink(call);
      case LINK -> names.link(call);
      case UNLINK -> names.unlink(call);
      case RMDIR -> names.rmdir(call);
      case RENAME -> names.rename(call);
      case RENAME2 -> names.renameWithFlags(call);

      case OPENDIR -> directories.open(call);
      case READDIR -> directories.read(call);
      case READDIRPLUS -> directories.readPlus(call);
      case FSYNCDIR -> directories.sync(call);
      case RELEASEDIR -> {}

      case GETATTR -> attributes.get(call);
      case SETATTR -> attributes.set(call);
      case READLINK -> attributes.readLink(call);
      case STATFS -> attributes.statFileSystem(call);

      case GETXATTR -> xattrs.get(call);
      case LISTXATTR -> xattrs.list(call);
      case SETXATTR -> xattrs.set(call);
      case REMOVEXATTR -> xattrs.remove(call);

      case OPEN -> files.open(call);
      case CREATE -> files.create(call);
      case FLUSH -> files.flush(call);
      case RELEASE -> files.release(call);

      case READ -> data.read(call);
      case WRITE -> data.write(call);
      case FSYNC -> data.sync(call);
      case FALLOCATE -> data.allocate(call);
      case LSEEK -> data.seek(call);
      case COPY_FILE_RANGE -> data.copyRange(call);

      case GETLK -> locks.test(call);
      case SETLK, SETLKW -> locks.set(call);
      case INTERRUPT -> locks.interrupt(call);

      case SYNCFS, DESTROY -> volume.sync();
      case IOCTL -> call.out.fail(Errors.ENOTTY);
      // The kernel does not ask again, and falls back or refuses by itself.
      case INIT, UNKNOWN -> call.out.fail(Errors.ENOSYS);
    }
  }
}
