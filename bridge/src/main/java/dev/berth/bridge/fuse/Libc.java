package dev.berth.bridge.fuse;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import dev.berth.BerthException;
import dev.berth.Errno;
import java.nio.ByteBuffer;

/** The calls that a mount needs. Their constants are the same on x86-64 and AArch64. */
final class Libc {
  static final int O_RDWR = 2;
  static final int O_CLOEXEC = 02000000;

  static {
    // Spares JNA a run of ldconfig: libc is loaded already.
    System.getProperties().putIfAbsent("jna.platform.library.path", "/usr/lib");
    Native.register(Libc.class, NativeLibrary.getProcess());
  }

  private Libc() {}

  /** Returns the errno of this thread's last call. */
  static int errno() {
    return Native.getLastError();
  }

  /** Describes the failure of this thread's last call. */
  static BerthException failure(String action) {
    return new BerthException(Errno.EIO, "cannot " + action + ": " + strerror(errno()));
  }

  /** Returns a C string in the encoding of paths, which the launcher makes UTF-8. */
  static byte[] text(Object text) {
    return Native.toByteArray(text.toString(), "UTF-8");
  }

  static native int open(byte[] path, int flags);

  static native long read(int file, ByteBuffer buffer, long length);

  static native long write(int file, ByteBuffer buffer, long length);

  static native int poll(long files, long count, int timeoutMillis);

  static native int close(int file);

  static native int mount(byte[] source, byte[] target, byte[] type, long flags, byte[] options);

  static native int umount2(byte[] target, int flags);

  static native int statfs(byte[] path, byte[] result);

  static native int socketpair(int domain, int type, int protocol, int[] sockets);

  static native long recvmsg(int socket, Pointer message, int flags);

  static native int posix_spawn_file_actions_init(Pointer actions);

  static native int posix_spawn_file_actions_adddup2(Pointer actions, int from, int to);

  static native int posix_spawn_file_actions_destroy(Pointer actions);

  static native int posix_spawnp(
      int[] pid, byte[] program, Pointer actions, long attributes, Pointer argv, Pointer envp);

  static native int waitpid(int pid, int[] status, int options);

  static native int geteuid();

  static native int getegid();

  static native String strerror(int errno);
}
