package dev.berth.archive.posix;

import static dev.berth.archive.posix.Libc.AT_FDCWD;
import static dev.berth.archive.posix.Libc.O_DIRECTORY;
import static dev.berth.archive.posix.Libc.O_NOATIME;
import static dev.berth.archive.posix.Libc.O_NOFOLLOW;
import static dev.berth.archive.posix.Libc.O_PATH;
import static dev.berth.archive.posix.Libc.check;
import static dev.berth.archive.posix.Libc.text;

import dev.berth.Bytes;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * A local directory and the names in it. A {@link Name} has no slash and is not {@code ..}, and no
 * link is followed, so nothing outside the tree can be reached from here. Thread-safe.
 */
public final class LocalDirectory implements AutoCloseable {
  static final int OPEN_FLAGS = O_DIRECTORY | O_NOFOLLOW | O_NOATIME;

  private static final int DT_UNKNOWN = 0;
  private static final int DT_DIR = 4;
  private static final int LISTING_BYTES = 64 << 10;

  private final DirectoryPool.Slot slot;
  private final LocalStat stat;

  private LocalDirectory(DirectoryPool.Slot slot, LocalStat stat) {
    this.slot = slot;
    this.stat = stat;
  }

  /** Opens the top of a tree, following the links in the user's own path. */
  public static LocalDirectory open(Bytes path) {
    Descriptor top = Descriptor.open(AT_FDCWD, path, O_DIRECTORY | O_NOATIME, 0);
    return new LocalDirectory(DirectoryPool.top(top), top.stat());
  }

  /** Does what {@code mkdir -p} does, then {@link #open}. */
  public static LocalDirectory create(Bytes path) {
    for (int end = 1; end <= path.length(); end++) {
      if (end == path.length() || path.at(end) == '/') {
        Bytes prefix = path.slice(0, end);
        if (Descriptor.stat(prefix).isEmpty()) {
          made(Libc.mkdirat(AT_FDCWD, text(prefix), 0777));
        }
      }
    }
    return open(path);
  }

  /** Returns the directory as it was when it was opened. */
  public LocalStat stat() {
    return stat;
  }

  /** Looks at a name; at a symbolic link itself. */
  public Optional<LocalStat> stat(Name name) {
    return with(own -> LocalStat.read(own.number, text(name.bytes()), Libc.AT_SYMLINK_NOFOLLOW));
  }

  /** Lends out the directory's own descriptor for the length of a call. */
  public <T> T with(Function<Descriptor, T> action) {
    Descriptor own = slot.pin();
    try {
      return action.apply(own);
    } finally {
      slot.unpin();
    }
  }

  public LocalDirectory subdirectory(Name name) {
    Descriptor child = open(name, OPEN_FLAGS, 0);
    try {
      LocalStat seen = child.stat();
      return new LocalDirectory(slot.child(name, seen.identity(), child), seen);
    } catch (PosixException e) {
      child.close();
      throw e;
    }
  }

  /** Gives each name, in no order, and whether it is a directory's. One listing at a time. */
  public void list(BiConsumer<Name, Boolean> each) {
    with(
        own -> {
          check(Libc.lseek(own.number, 0, 0), "list");
          NativeBuffer buffer = NativeBuffer.get();
          long length;
          do {
            length = Libc.syscall(Libc.SYS_GETDENTS64, own.number, buffer.address, LISTING_BYTES);
            parseEntries(buffer.copy(check(length, "list")), each);
          } while (length > 0);
          return own;
        });
  }

  private void parseEntries(byte[] batch, BiConsumer<Name, Boolean> each) {
    ByteBuffer entries = ByteBuffer.wrap(batch).order(ByteOrder.nativeOrder());
    for (int at = 0; at < batch.length; at += entries.getChar(at + 16)) {
      int type = batch[at + 18];
      int start = at + 19;
      int end = start;
      while (batch[end] != 0) {
        end++;
      }
      if (end - start > 2 || batch[start] != '.' || batch[end - 1] != '.') {
        Name name = new Name(Bytes.of(batch, start, end));
        each.accept(
            name,
            type == DT_UNKNOWN
                ? stat(name).filter(LocalStat::isDirectory).isPresent()
                : type == DT_DIR);
      }
    }
  }

  /** Opens a regular file to read it. This does not hang if a FIFO has taken its place. */
  public Descriptor openToRead(Name name) {
    return open(name, Libc.O_RDONLY | O_NOFOLLOW | Libc.O_NONBLOCK | O_NOATIME, 0);
  }

  public Descriptor openToWrite(Name name) {
    return open(name, Libc.O_WRONLY | O_NOFOLLOW | Libc.O_NONBLOCK, 0);
  }

  /** Opens a file of any type for its attributes only. A device does not notice. */
  public Descriptor openAttributes(Name name) {
    return open(name, O_PATH | O_NOFOLLOW, 0);
  }

  /** Makes a regular file. The name must be free. */
  public Descriptor createFile(Name name, int mode) {
    return open(name, Libc.O_WRONLY | Libc.O_CREAT | Libc.O_EXCL, mode);
  }

  /** Makes a directory that only its owner may enter, or returns false if the name is taken. */
  public boolean createDirectory(Name name) {
    return with(own -> made(Libc.mkdirat(own.number, text(name.bytes()), 0700)));
  }

  private static boolean made(int result) {
    return !Libc.failed(result, PosixException.EEXIST) && check(result, "make a directory") == 0;
  }

  public void createSymlink(Name name, Bytes target) {
    with(own -> check(Libc.symlinkat(text(target), own.number, text(name.bytes())), "link"));
  }

  public void createSpecial(Name name, FileType type, long device) {
    int mode = type.modeBits() | 0600;
    with(
        own ->
            check(
                Libc.syscall(Libc.SYS_MKNODAT, own.number, text(name.bytes()), mode, device),
                "make a special file"));
  }

  /** Gives the file at a path below this directory another name, in {@code directory}. */
  public void link(List<Name> path, LocalDirectory directory, Name name) {
    Descriptor holder = with(own -> Descriptor.open(own.number, Bytes.utf8("."), O_PATH, 0));
    try {
      for (Name step : path.subList(0, path.size() - 1)) {
        Descriptor above = holder;
        holder = Descriptor.open(above.number, step.bytes(), O_PATH | O_DIRECTORY | O_NOFOLLOW, 0);
        above.close();
      }
      int from = holder.number;
      byte[] last = text(path.get(path.size() - 1).bytes());
      directory.with(
          to -> check(Libc.linkat(from, last, to.number, text(name.bytes()), 0), "hard-link"));
    } finally {
      holder.close();
    }
  }

  /** Renames a file, in place of whatever but a directory has the new name. */
  public void rename(Name from, Name to) {
    with(
        own ->
            check(
                Libc.renameat(own.number, text(from.bytes()), own.number, text(to.bytes())),
                "replace"));
  }

  /** Removes a name that is no directory's, if it is there. */
  public void unlink(Name name) {
    with(
        own -> {
          int result = Libc.unlinkat(own.number, text(name.bytes()), 0);
          return Libc.failed(result, PosixException.ENOENT) ? 0 : check(result, "remove");
        });
  }

  private Descriptor open(Name name, int flags, int mode) {
    return with(own -> Descriptor.open(own.number, name.bytes(), flags, mode));
  }

  /** Closing the top of a tree closes all its directories. */
  @Override
  public void close() {
    slot.close();
  }
}
