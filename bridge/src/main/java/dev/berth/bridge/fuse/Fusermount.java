package dev.berth.bridge.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import com.sun.jna.StringArray;
import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * One run of libfuse's set-uid helper, which mounts for ordinary users. It hands the open device
 * back over a socket, which Java cannot give to a child. The same socket is its standard error.
 */
final class Fusermount {
  /** Older systems have only the second, which takes the same arguments. */
  private static final List<String> PROGRAMS = List.of("fusermount3", "fusermount");

  private static final int STANDARD_ERROR = 2;
  private static final int AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int MSG_CMSG_CLOEXEC = 0x40000000;

  // One block holds a msghdr, its iovec, room for a cmsghdr with one descriptor, and the text.
  private static final int MSG_IOV = 16;
  private static final int MSG_CONTROL = 32;
  private static final int MSG_CONTROL_LENGTH = 40;
  private static final int IOVEC = 64;
  private static final int CONTROL = 80;
  private static final int CONTROL_DESCRIPTOR = 96;
  private static final int TEXT = 104;
  private static final int BLOCK_BYTES = 1024;

  private final ByteArrayOutputStream complaints = new ByteArrayOutputStream();
  private int received = -1;

  private Fusermount() {}

  static Device mount(Path path, String options) {
    Fusermount run = new Fusermount();
    if (!run.succeeds("-o", options, "--", path.toString()) || run.received < 0) {
      throw run.failure("mount on " + path);
    }
    return new Device(run.received);
  }

  static void unmount(Path path) {
    Fusermount run = new Fusermount();
    if (!run.succeeds("-u", "-z", "--", path.toString())) {
      throw run.failure("unmount " + path);
    }
  }

  private boolean succeeds(String... arguments) {
    int[] sockets = new int[2];
    if (Libc.socketpair(AF_UNIX, SOCK_STREAM | Libc.O_CLOEXEC, 0, sockets) < 0) {
      throw Libc.failure("make a socket");
    }
    try {
      int pid = spawn(arguments, sockets[1]);
      readToEnd(sockets[0]);
      int[] status = new int[1];
      while (Libc.waitpid(pid, status, 0) < 0) {
        if (Libc.errno() != Errors.EINTR) {
          throw Libc.failure("wait for fusermount3");
        }
      }
      return status[0] == 0;
    } finally {
      Libc.close(sockets[0]);
    }
  }

  /** Starts the helper, and closes this process's copy of its socket. */
  private static int spawn(String[] arguments, int socket) {
    try (Memory actions = new Memory(BLOCK_BYTES)) {
      Libc.posix_spawn_file_actions_init(actions);
      try {
        Libc.posix_spawn_file_actions_adddup2(actions, socket, STANDARD_ERROR);
        Pointer environment = strings(Stream.of("_FUSE_COMMFD=" + STANDARD_ERROR));
        for (String program : PROGRAMS) {
          Pointer words = strings(Stream.concat(Stream.of(program), Stream.of(arguments)));
          int[] pid = new int[1];
          if (Libc.posix_spawnp(pid, Libc.text(program), actions, 0, words, environment) == 0) {
            return pid[0];
          }
        }
        throw new BerthException(
            Errno.ENOENT, "cannot run fusermount3; install fuse3, or mount as root");
      } finally {
        Libc.posix_spawn_file_actions_destroy(actions);
        Libc.close(socket);
      }
    }
  }

  private void readToEnd(int socket) {
    try (Memory block = new Memory(BLOCK_BYTES)) {
      for (long length = -1; length != 0; ) {
        block.clear();
        block.setPointer(MSG_IOV, block.share(IOVEC));
        block.setLong(MSG_IOV + Long.BYTES, 1);
        block.setPointer(MSG_CONTROL, block.share(CONTROL));
        block.setLong(MSG_CONTROL_LENGTH, TEXT - CONTROL);
        block.setPointer(IOVEC, block.share(TEXT));
        block.setLong(IOVEC + Long.BYTES, BLOCK_BYTES - TEXT);
        length = Libc.recvmsg(socket, block, MSG_CMSG_CLOEXEC);
        if (length < 0 && Libc.errno() != Errors.EINTR) {
          throw Libc.failure("hear from fusermount3");
        }
        if (length > 0) {
          complaints.writeBytes(block.getByteArray(TEXT, (int) length));
          if (block.getLong(MSG_CONTROL_LENGTH) > 0) {
            received = block.getInt(CONTROL_DESCRIPTOR);
          }
        }
      }
    }
  }

  private BerthException failure(String action) {
    String reason = complaints.toString(UTF_8).strip().replace("\n", "; ");
    return new BerthException(Errno.EPERM, "cannot " + action + ": " + reason);
  }

  private static Pointer strings(Stream<String> strings) {
    return new StringArray(strings.toArray(String[]::new), UTF_8.name());
  }
}
