package dev.berth.bridge.fuse;

import dev.berth.bridge.fuse.Handles.Handle;
import dev.berth.client.FileId;
import dev.berth.client.serving.ServedVolume;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Consumer;

/** Takes each request to its operation, and owns what the operations share. Thread-safe. */
final class Dispatcher implements AutoCloseable {
  /** The heap that a file known to the kernel takes: its inode, and the loan of its name. */
  private static final int BYTES_PER_FILE = 384;

  private final ServedVolume volume;
  private final Inodes inodes;
  private final Handles handles = new Handles();
  private final Errors errors = new Errors();
  private final Notifier notifier;
  private final KernelCaches caches;
  private final LockOperations locks;
  private final Map<Opcode, Consumer<Call>> routes;

  /** Answers the kernel's greeting. */
  Dispatcher(ServedVolume volume, FileId root, Channel channel, long memoryBytes) {
    Dialect dialect = Dialect.negotiate(channel, volume.isReadOnly());
    int maxFiles = (int) Math.max(1, Math.min(Integer.MAX_VALUE, memoryBytes / BYTES_PER_FILE));
    this.volume = volume;
    inodes = new Inodes(root, maxFiles);
    notifier = new Notifier(channel);
    caches = new KernelCaches(notifier, dialect, maxFiles);
    locks = new LockOperations(channel, inodes, handles, errors);
    routes = routes(dialect);
  }

  Call newCall() {
    return new Call(volume, inodes, caches);
  }

  /** Serves a request, and leaves its result or its failure in the reply. */
  void serve(Call call) {
    try {
      routes.getOrDefault(call.in.opcode(), Dispatcher::refuse).accept(call);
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

  private Map<Opcode, Consumer<Call>> routes(Dialect dialect) {
    NameOperations names = new NameOperations(inodes, dialect);
    DirectoryOperations directories = new DirectoryOperations();
    AttributeOperations attributes = new AttributeOperations(volume);
    XattrOperations xattrs = new XattrOperations(dialect);
    OpenOperations files = new OpenOperations(inodes, handles, names, locks.locks(), dialect);
    DataOperations data = new DataOperations(inodes, handles, notifier);
    Map<Opcode, Consumer<Call>> routes = new EnumMap<>(Opcode.class);

    routes.put(Opcode.LOOKUP, names::lookup);
    routes.put(Opcode.FORGET, names::forget);
    routes.put(Opcode.BATCH_FORGET, names::forgetMany);
    routes.put(Opcode.MKDIR, names::mkdir);
    routes.put(Opcode.MKNOD, names::mknod);
    routes.put(Opcode.SYMLINK, names::symlink);
    routes.put(Opcode.LINK, names::link);
    routes.put(Opcode.UNLINK, names::unlink);
    routes.put(Opcode.RMDIR, names::rmdir);
    routes.put(Opcode.RENAME, names::rename);
    routes.put(Opcode.RENAME2, names::renameWithFlags);

    routes.put(Opcode.OPENDIR, directories::open);
    routes.put(Opcode.READDIR, directories::read);
    routes.put(Opcode.READDIRPLUS, directories::readPlus);
    routes.put(Opcode.FSYNCDIR, directories::sync);
    routes.put(Opcode.RELEASEDIR, call -> {});

    routes.put(Opcode.GETATTR, attributes::get);
    routes.put(Opcode.SETATTR, attributes::set);
    routes.put(Opcode.READLINK, attributes::readLink);
    routes.put(Opcode.STATFS, attributes::statFileSystem);

    routes.put(Opcode.GETXATTR, xattrs::get);
    routes.put(Opcode.LISTXATTR, xattrs::list);
    routes.put(Opcode.SETXATTR, xattrs::set);
    routes.put(Opcode.REMOVEXATTR, xattrs::remove);

    routes.put(Opcode.OPEN, files::open);
    routes.put(Opcode.CREATE, files::create);
    routes.put(Opcode.FLUSH, files::flush);
    routes.put(Opcode.RELEASE, files::release);

    routes.put(Opcode.READ, data::read);
    routes.put(Opcode.WRITE, data::write);
    routes.put(Opcode.FSYNC, data::sync);
    routes.put(Opcode.FALLOCATE, data::allocate);
    routes.put(Opcode.LSEEK, data::seek);
    routes.put(Opcode.COPY_FILE_RANGE, data::copyRange);

    routes.put(Opcode.GETLK, locks::test);
    routes.put(Opcode.SETLK, locks::set);
    routes.put(Opcode.SETLKW, locks::set);
    routes.put(Opcode.INTERRUPT, locks::interrupt);

    routes.put(Opcode.SYNCFS, call -> volume.sync());
    routes.put(Opcode.DESTROY, call -> volume.sync());
    routes.put(Opcode.IOCTL, call -> call.out.fail(Errors.ENOTTY));
    return routes;
  }

  /** The kernel does not ask again, and falls back or refuses by itself. */
  private static void refuse(Call call) {
    call.out.fail(Errors.ENOSYS);
  }
}
