package dev.berth.archive.posix;

import com.sun.jna.Pointer;
import dev.berth.Bytes;
import java.util.OptionalInt;

/** What the machine knows of users and of this process. Thread-safe. */
public final class Host {
  /** Where the id lies in both {@code struct passwd} and {@code struct group}. */
  private static final int ID_OFFSET = 16;

  private Host() {}

  public static int uid() {
    return Libc.geteuid();
  }

  public static int gid() {
    return Libc.getegid();
  }

  /** Returns text that changes when the machine starts, and so loses its page cache. */
  public static Bytes bootId() {
    try (Descriptor file = Descriptor.open(Bytes.utf8("/proc/sys/kernel/random/boot_id"))) {
      byte[] id = new byte[36];
      return file.data().read(0, id, id.length) ? Bytes.of(id) : Bytes.EMPTY;
    }
  }

  public static synchronized OptionalInt userId(Bytes name) {
    return idIn(Libc.getpwnam(Libc.text(name)));
  }

  public static synchronized OptionalInt groupId(Bytes name) {
    return idIn(Libc.getgrnam(Libc.text(name)));
  }

  private static OptionalInt idIn(long entry) {
    return entry == 0 ? OptionalInt.empty() : OptionalInt.of(new Pointer(entry).getInt(ID_OFFSET));
  }
}
