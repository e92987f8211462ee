package dev.berth.archive.posix;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;

/** The calls and constants of 64-bit Linux. A {@code long} stands for a pointer. */
final class Libc {
  private static final boolean X86 = Platform.isIntel();

  static final int AT_FDCWD = -100;
  static final int AT_SYMLINK_NOFOLLOW = 0x100;
  static final int AT_EMPTY_PATH = 0x1000;

  static final int O_RDONLY = 0;
  static final int O_WRONLY = 01;
  static final int O_CREAT = 0100;
  static final int O_EXCL = 0200;
  static final int O_NOCTTY = 0400;
  static final int O_NONBLOCK = 04000;
  static final int O_DIRECTORY = X86 ? 0200000 : 040000;
  static final int O_NOFOLLOW = X86 ? 0400000 : 0100000;
  static final int O_NOATIME = 01000000;
  static final int O_CLOEXEC = 02000000;
  static final int O_PATH = 010000000;

  // glibc exports these two only since 2.30 and 2.33, which many clusters do not have.
  static final long SYS_GETDENTS64 = X86 ? 217 : 61;
  static final long SYS_MKNODAT = X86 ? 259 : 33;

  /** Ends a call that takes a descriptor in place of a name. */
  static final byte[] NO_NAME = {0};

  static {
    if (!Platform.isLinux() || !Platform.is64Bit() || !(X86 || Platform.isARM())) {
      throw new BerthException(Errno.ENOTSUP, "local trees need Linux on x86-64 or AArch64");
    }
    // Without this, JNA starts ldconfig to find libraries, and libc is loaded already.
    System.getProperties().putIfAbsent("jna.platform.library.path", "/usr/lib");
    Native.register(Libc.class, NativeLibrary.getProcess());
  }

  private Libc() {}

  /** Returns a call's result, or throws what errno says if that is negative. */
  static long check(long result, String action) {
    if (result < 0) {
      throw new PosixException(Native.getLastError(), action);
    }
    return result;
  }

  /** Says whether the call that gave this result failed with that errno. */
  static boolean failed(long result, int errno) {
    return result < 0 && Native.getLastError() == errno;
  }

  /** Returns a C string. */
  static byte[] text(Bytes bytes) {
    byte[] text = new byte[bytes.length() + 1];
    bytes.copyTo(text, 0);
    return text;
  }

  static native int openat(int directory, byte[] name, int flags, int mode);

  static native int close(int file);

  static native int statx(int directory, byte[] name, int flags, int mask, long result);

  static native int fstatfs(int file, long result);

  static native int fcntl(int file, int command, long argument);

  static native long read(int file, long buffer, long length);

  static native long write(int file, long buffer, long length);

  static native long pread(int file, long buffer, long length, long position);

  static native long pwrite(int file, long buffer, long length, long position);

  static native long lseek(int file, long position, int whence);

  static native int ftruncate(int file, long size);

  static native int mkdirat(int directory, byte[] name, int mode);

  static native int symlinkat(byte[] target, int directory, byte[] name);

  static native long readlinkat(int directory, byte[] name, long buffer, long length);

  static native int linkat(int fromDirectory, byte[] from, int toDirectory, byte[] to, int flags);

  static native int renameat(int fromDirectory, byte[] from, int toDirectory, byte[] to);

  static native int unlinkat(int directory, byte[] name, int flags);

  static native int fchownat(int directory, byte[] name, int uid, int gid, int flags);

  static native int fchmod(int file, int mode);

  static native int chmod(byte[] path, int mode);

  static native int futimens(int file, long[] times);

  static native int utimensat(int directory, byte[] path, long[] times, int flags);

  static native long flistxattr(int file, long buffer, long length);

  static native long listxattr(byte[] path, long buffer, long length);

  static native long fgetxattr(int file, byte[] name, long buffer, long length);

  static native long getxattr(byte[] path, byte[] name, long buffer, long length);

  static native int fsetxattr(int file, byte[] name, byte[] value, long length, int flags);

  static native int setxattr(byte[] path, byte[] name, byte[] value, long length, int flags);

  static native int fremovexattr(int file, byte[] name);

  static native int removexattr(byte[] path, byte[] name);

  static native long syscall(long number, long directory, long buffer, long length);

  static native long syscall(long number, long directory, byte[] name, long mode, long device);

  static native int geteuid();

  static native int getegid();

  static native long getpwnam(byte[] name);

  static native long getgrnam(byte[] name);

  static native String strerror(int errno);
}
