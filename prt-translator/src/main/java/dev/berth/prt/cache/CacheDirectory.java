package dev.berth.prt.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import com.sun.security.auth.module.UnixSystem;
import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One user's part of a cache directory, which may vanish at any time. Thread-safe.
 *
 * <p>It records its size, so that a process that is given none does not evict what others keep.
 */
public final class CacheDirectory {
  public static final long MIN_BYTES = 16L << 20;

  private static final long DEFAULT_BYTES = 10L << 30;
  private static final long MAX_RESERVE_BYTES = 1L << 30;
  private static final int RESERVE_SHARE = 20;

  private final Path named;
  private final int uid = processUid();
  private final Path root;
  private final AtomicBoolean warned = new AtomicBoolean();
  private volatile long sizeBytes;
  private volatile boolean sizeIsNews;
  private volatile boolean own;

  /** A directory that cannot be used draws a warning, and is tried again whenever it is needed. */
  public CacheDirectory(Path named, OptionalLong sizeBytes) {
    this.named = named;
    this.root = named.resolve("berth-" + Integer.toUnsignedString(uid));
    this.sizeBytes = sizeBytes.orElse(DEFAULT_BYTES);
    this.sizeIsNews = sizeBytes.isPresent();
    try {
      prepare();
    } catch (IOException e) {
      warn(e);
    }
  }

  /**
   * Refuses, with EINVAL, a path that can only be a mistake. The store's location must be valid.
   */
  public static void check(Path named, String store) {
    Path full = named.toAbsolutePath().normalize();
    String problem;
    if (!store.contains("://") && full.startsWith(Path.of(store).toAbsolutePath().normalize())) {
      problem = "is inside the store; put it somewhere else";
    } else if ((full + "/").contains("/~/")) {
      problem = "holds a ~ that no shell has expanded; give the full path";
    } else if (full.toString().indexOf(0xfffd) >= 0) {
      problem = "is not UTF-8; name it through a symbolic link";
    } else {
      return;
    }
    throw new BerthException(Errno.EINVAL, "the cache " + named + " " + problem);
  }

  Path resolve(String name) {
    return root.resolve(name);
  }

  Path root() {
    return root;
  }

  /** Returns whether it was this user's when last prepared. Another's files could be forged. */
  boolean isOwn() {
    return own;
  }

  /** Returns the size as of the last {@link #prepare}. */
  long sizeBytes() {
    return sizeBytes;
  }

  /** Makes the directory if it is missing, and brings its size up to date. */
  void prepare() throws IOException {
    if (!Files.exists(root, NOFOLLOW_LINKS)) {
      Files.createDirectories(named);
      Files.createDirectories(
          root, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }
    own =
        Files.isDirectory(root, NOFOLLOW_LINKS)
            && Files.getAttribute(root, "unix:uid", NOFOLLOW_LINKS).equals(uid);
    if (!own) {
      throw new IOException(root + " is not a directory of this user's");
    }
    Path record = resolve("size");
    if (sizeIsNews || !Files.exists(record)) {
      Files.writeString(record, sizeBytes + "\n");
      sizeIsNews = false;
    }
    try (InputStream in = Files.newInputStream(record)) {
      String text = new String(in.readNBytes(32), ISO_8859_1);
      if (text.matches("\\d{1,18}\n")) {
        sizeBytes = Math.max(MIN_BYTES, Long.parseLong(text.strip()));
      }
    }
  }

  /** The free bytes of a disk, and how many of them the cache leaves to others. */
  record Free(long bytes, long reserveBytes) {}

  Free free() throws IOException {
    FileStore disk = Files.getFileStore(root);
    return new Free(
        disk.getUsableSpace(), Math.min(MAX_RESERVE_BYTES, disk.getTotalSpace() / RESERVE_SHARE));
  }

  /** Says once that the cache is in trouble. */
  void warn(Throwable trouble) {
    if (!warned.getAndSet(true)) {
      System.getLogger(CacheDirectory.class.getName())
          .log(System.Logger.Level.WARNING, describe(trouble) + "; going on without it meanwhile");
    }
  }

  BerthException error(Throwable trouble) {
    return new BerthException(Errno.EIO, describe(trouble), trouble);
  }

  @Override
  public String toString() {
    return named.toString();
  }

  /** Returns threads on which to wait for the disk. They end when idle. */
  static ScheduledThreadPoolExecutor threads(String name, int count) {
    ScheduledThreadPoolExecutor pool =
        new ScheduledThreadPoolExecutor(
            count,
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    pool.setKeepAliveTime(30, TimeUnit.SECONDS);
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  private String describe(Throwable trouble) {
    String detail = Objects.requireNonNullElse(trouble.getMessage(), trouble.toString());
    if (trouble instanceof AccessDeniedException) {
      detail += ": permission denied";
    } else if (trouble instanceof FileAlreadyExistsException) {
      detail += " is not a directory";
    } else if (trouble instanceof NoSuchFileException) {
      detail += " is missing";
    }
    return "cannot use the cache in " + named + " (" + detail + ")";
  }

  /** Java 17's own answer is zero for a user who has no name, as in a container. */
  private static int processUid() {
    try {
      return (Integer) Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    } catch (IOException notLinux) {
      return (int) new UnixSystem().getUid();
    }
  }
}
