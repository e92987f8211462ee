package dev.berth.bridge.fuse;

import com.sun.jna.Platform;
import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.fuse.MountOptions.Allow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** A local directory to mount on: with mount(2) for root, and through fusermount3 for others. */
public final class Mountpoint {
  private static final String SUBTYPE = "berth";
  private static final String TYPE = "fuse." + SUBTYPE;

  private static final int MS_RDONLY = 1;
  private static final int MS_NOSUID = 2;
  private static final int MS_NODEV = 4;
  private static final int MS_NOATIME = 1024;
  private static final int MNT_FORCE = 1;
  private static final int MNT_DETACH = 2;
  private static final int UMOUNT_NOFOLLOW = 8;

  private final Path path;
  private Optional<MountTable.Entry> attached = Optional.empty();

  private Mountpoint(Path path) {
    this.path = path;
  }

  /** Checks that a directory can be mounted on, and clears away a mount whose process has died. */
  public static Mountpoint prepare(Path directory) {
    if (!Platform.isLinux() || !Platform.is64Bit() || !(Platform.isIntel() || Platform.isARM())) {
      throw new BerthException(Errno.ENOTSUP, "mounting needs Linux on x86-64 or AArch64");
    }
    try {
      // A dead mount cannot be resolved, but the way to it can.
      Path absolute = directory.toAbsolutePath();
      Path parent = absolute.getParent();
      if (parent != null) {
        clear(parent.toRealPath().resolve(parent.relativize(absolute)));
      }
      Path real = directory.toRealPath();
      clear(real);
      if (!Files.isDirectory(real)) {
        throw new BerthException(Errno.ENOTDIR, directory + " is not a directory");
      }
      return new Mountpoint(real);
    } catch (NoSuchFileException e) {
      throw new BerthException(
          Errno.ENOENT, "there is no directory " + directory + " to mount on; make it first", e);
    } catch (IOException e) {
      throw new BerthException(Errno.EIO, "cannot mount on " + directory + ": " + e, e);
    }
  }

  /** Returns the directory's real path. */
  public Path path() {
    return path;
  }

  Channel attach(MountOptions options, boolean readOnly) {
    String common =
        "default_permissions,max_read="
            + Request.MAX_DATA_BYTES
            + (options.allows(Allow.OTHER_USERS) ? ",allow_other" : "");
    // Both ways of mounting give meaning to commas and backslashes.
    String source = options.source().replaceAll("[^\\w/:.@+=-]", "_");
    Device device =
        isRoot()
            ? mountAsRoot(source, common, options, readOnly)
            : mountAsUser(source, common + (readOnly ? ",ro" : ""), options);
    attached = MountTable.at(path);
    return device;
  }

  /** Lets reads be as large as writes. Only root may, and the kernel's 128 KiB works too. */
  void widenReadAhead() {
    if (isRoot() && attached.isPresent()) {
      Path setting = Path.of("/sys/class/bdi", attached.get().device(), "read_ahead_kb");
      try {
        Files.writeString(setting, String.valueOf(Request.MAX_DATA_BYTES >> 10));
      } catch (IOException e) {
        Errors.log().info("read-ahead stays at the kernel's default: {}", e.toString());
      }
    }
  }

  /** Unmounts, busy or not, unless the mount has been moved away or covered by another. */
  void detach() {
    if (attached.isPresent() && MountTable.at(path).equals(attached)) {
      unmount(path);
    } else {
      Errors.log().warn("{} is no longer this mount, so it was not unmounted", path);
    }
  }

  private Device mountAsRoot(String source, String common, MountOptions options, boolean readOnly) {
    int descriptor = Libc.open(Libc.text("/dev/fuse"), Libc.O_RDWR | Libc.O_CLOEXEC);
    if (descriptor < 0) {
      throw advising(Libc.failure("open /dev/fuse"), "load the fuse module, or pass the device in");
    }
    long flags =
        MS_NOATIME
            | (readOnly ? MS_RDONLY : 0)
            | (options.allows(Allow.SET_ID) ? 0 : MS_NOSUID)
            | (options.allows(Allow.DEVICES) ? 0 : MS_NODEV);
    String all =
        "fd=%s,rootmode=40000,user_id=0,group_id=%s,%s"
            .formatted(descriptor, Integer.toUnsignedString(Libc.getegid()), common);
    Device device = new Device(descriptor);
    if (Libc.mount(Libc.text(source), Libc.text(path), Libc.text(TYPE), flags, Libc.text(all))
        < 0) {
      BerthException failure = Libc.failure("mount on " + path);
      device.close();
      throw advising(failure, "root needs CAP_SYS_ADMIN for this");
    }
    return device;
  }

  private Device mountAsUser(String source, String common, MountOptions options) {
    if (options.allows(Allow.SET_ID) || options.allows(Allow.DEVICES)) {
      throw new BerthException(Errno.EPERM, "only root may allow set-id programs or devices");
    }
    return Fusermount.mount(path, common + ",noatime,subtype=" + SUBTYPE + ",fsname=" + source);
  }

  private static void clear(Path path) {
    if (MountTable.at(path).filter(mount -> mount.type().equals(TYPE)).isEmpty()) {
      return;
    }
    if (Libc.statfs(Libc.text(path), new byte[256]) == 0 || Libc.errno() != Errors.ENOTCONN) {
      throw new BerthException(Errno.EBUSY, "Berth is mounted on " + path + "; unmount it first");
    }
    unmount(path);
  }

  private static void unmount(Path path) {
    if (!isRoot()) {
      Fusermount.unmount(path);
    } else if (Libc.umount2(Libc.text(path), MNT_FORCE | MNT_DETACH | UMOUNT_NOFOLLOW) < 0) {
      throw Libc.failure("unmount " + path);
    }
  }

  private static BerthException advising(BerthException failure, String advice) {
    return new BerthException(failure.errno(), failure.getMessage() + "; " + advice);
  }

  private static boolean isRoot() {
    return Libc.geteuid() == 0;
  }
}
