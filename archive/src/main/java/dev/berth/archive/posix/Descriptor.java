package dev.berth.archive.posix;

import static dev.berth.archive.posix.Libc.check;

import dev.berth.Bytes;
import java.time.Instant;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An open file of any type, and its attributes. Only one thread may close it, after all use. */
public final class Descriptor implements AutoCloseable {
  private static final int MAX_XATTR_BYTES = 64 << 10;
  private static final int F_SETSIG = 10;
  private static final int F_SETLEASE = 1024;
  private static final int F_RDLCK = 0;
  private static final int F_UNLCK = 2;
  private static final int SIGURG = 23;

  /** NFS and SMB, which refuse a lease whenever their server has granted none. */
  private static final Set<Long> REMOTE_LEASES = Set.of(0x6969L, 0xff534d42L, 0xfe534d42L);

  final int number;

  /**
   * Symbolic links and special files are held by O_PATH, which few calls accept. The descriptor's
   * name under /proc leads to the very file, and no further.
   */
  private final byte @Nullable [] procPath;

  Descriptor(long number, int flags) {
    this.number = (int) number;
    procPath = (flags & Libc.O_PATH) == 0 ? null : Libc.text(Bytes.utf8("/proc/self/fd/" + number));
  }

  static Descriptor open(int directory, Bytes name, int flags, int mode) {
    byte[] text = Libc.text(name);
    int result = Libc.openat(directory, text, flags | Libc.O_CLOEXEC | Libc.O_NOCTTY, mode);
    if ((flags & Libc.O_NOATIME) != 0 && Libc.failed(result, PosixException.EPERM)) {
      return open(directory, name, flags & ~Libc.O_NOATIME, mode); // Only the owner may ask.
    }
    return new Descriptor(check(result, (flags & Libc.O_CREAT) == 0 ? "open" : "create"), flags);
  }

  /** Opens a path that the user gave for reading, following its links. */
  public static Descriptor open(Bytes path) {
    return open(Libc.AT_FDCWD, path, Libc.O_RDONLY, 0);
  }

  /** Looks at a path that the user gave, following its links. */
  public static Optional<LocalStat> stat(Bytes path) {
    return LocalStat.read(Libc.AT_FDCWD, Libc.text(path), 0);
  }

  public LocalStat stat() {
    return LocalStat.read(number, Libc.NO_NAME, Libc.AT_EMPTY_PATH)
        .orElseThrow(() -> new PosixException(PosixException.ENOENT, "stat"));
  }

  /** Returns the file's bytes, if it was opened to read or write them. */
  public FileData data() {
    return new FileData(number);
  }

  public Bytes linkTarget() {
    NativeBuffer buffer = NativeBuffer.get();
    long length = Libc.readlinkat(number, Libc.NO_NAME, buffer.address, NativeBuffer.BYTES);
    return Bytes.of(buffer.copy(check(length, "read the link")));
  }

  /** Returns the extended attributes that this process may see, ACLs included. */
  public SortedMap<Bytes, Bytes> xattrs() {
    NativeBuffer buffer = NativeBuffer.get();
    long length = listXattrs(0, 0); // Asking for the size spares the kernel an allocation.
    if (length == 0 || Libc.failed(length, PosixException.ENOTSUP)) {
      return Collections.emptySortedMap();
    }
    length = check(listXattrs(buffer.address, MAX_XATTR_BYTES), "list extended attributes");
    SortedMap<Bytes, Bytes> xattrs = new TreeMap<>();
    for (Bytes name : Bytes.of(buffer.copy(length)).split('\0')) {
      if (!name.isEmpty()) {
        xattr(name).ifPresent(value -> xattrs.put(name, value));
      }
    }
    return xattrs;
  }

  private long listXattrs(long address, long length) {
    return procPath == null
        ? Libc.flistxattr(number, address, length)
        : Libc.listxattr(procPath, address, length);
  }

  public Optional<Bytes> xattr(Bytes name) {
    NativeBuffer buffer = NativeBuffer.get();
    long length =
        procPath == null
            ? Libc.fgetxattr(number, Libc.text(name), buffer.address, MAX_XATTR_BYTES)
            : Libc.getxattr(procPath, Libc.text(name), buffer.address, MAX_XATTR_BYTES);
    return isAbsent(length)
        ? Optional.empty()
        : Optional.of(Bytes.of(buffer.copy(check(length, "read the attribute " + name))));
  }

  public void setXattr(Bytes name, Bytes value) {
    check(
        procPath == null
            ? Libc.fsetxattr(number, Libc.text(name), value.toArray(), value.length(), 0)
            : Libc.setxattr(procPath, Libc.text(name), value.toArray(), value.length(), 0),
        "set the attribute " + name);
  }

  /** Removes an extended attribute if it is there. */
  public void removeXattr(Bytes name) {
    int result =
        procPath == null
            ? Libc.fremovexattr(number, Libc.text(name))
            : Libc.removexattr(procPath, Libc.text(name));
    if (!isAbsent(result)) {
      check(result, "remove the attribute " + name);
    }
  }

  private static boolean isAbsent(long result) {
    return Libc.failed(result, PosixException.ENODATA)
        || Libc.failed(result, PosixException.ENOTSUP);
  }

  /** Sets the owner and the group. An id of -1 stays as it is. */
  public void setOwner(int uid, int gid) {
    check(Libc.fchownat(number, Libc.NO_NAME, uid, gid, Libc.AT_EMPTY_PATH), "set the owner");
  }

  public void setMode(int mode) {
    check(
        procPath == null ? Libc.fchmod(number, mode) : Libc.chmod(procPath, mode), "set the mode");
  }

  public void setTimes(Instant accessed, Instant modified) {
    long[] times = {
      accessed.getEpochSecond(), accessed.getNano(), modified.getEpochSecond(), modified.getNano()
    };
    check(
        procPath == null
            ? Libc.futimens(number, times)
            : Libc.utimensat(Libc.AT_FDCWD, procPath, times, 0),
        "set the times");
  }

  /**
   * Says whether some process is known to have this regular file open for writing. Linux tells by
   * refusing a read lease, which only the owner and root may ask for.
   */
  public boolean hasWriter() {
    // A writer that came while the lease is held would raise SIGIO, which ends a JVM.
    if (Libc.fcntl(number, F_SETSIG, SIGURG) < 0) {
      return false;
    }
    int result = Libc.fcntl(number, F_SETLEASE, F_RDLCK);
    if (result == 0) {
      check(Libc.fcntl(number, F_SETLEASE, F_UNLCK), "give up a lease");
    }
    if (!Libc.failed(result, PosixException.EAGAIN)) {
      return false;
    }
    NativeBuffer statfs = NativeBuffer.get();
    check(Libc.fstatfs(number, statfs.address), "stat the file system");
    return !REMOTE_LEASES.contains(statfs.bytes.getLong(0));
  }

  /** Fails if a write that the kernel had put off has failed, as happens on NFS. */
  @Override
  public void close() {
    int result = Libc.close(number);
    if (!Libc.failed(result, PosixException.EINTR)) {
      check(result, "close");
    }
  }
}
