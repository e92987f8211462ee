package dev.berth.archive;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.Library;
import com.sun.jna.Native;
import dev.berth.Bytes;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Builds and describes local trees without the code under test. */
final class Trees {
  /** A mode-0640 ACL with one more reader, user 1234. */
  static final byte[] ACL =
      HexFormat.of()
          .parseHex(
              "02000000"
                  + "01000600ffffffff"
                  + "02000400d2040000"
                  + "04000000ffffffff"
                  + "10000400ffffffff"
                  + "20000000ffffffff");

  interface C extends Library {
    int mkfifo(String path, int mode);

    int mknod(String path, int mode, long device);

    int lsetxattr(String path, String name, byte[] value, long length, int flags);

    long lgetxattr(String path, String name, byte[] value, long length);

    int capget(int[] header, int[] sets);

    int capset(int[] header, int[] sets);
  }

  static final C LIBC = Native.load("c", C.class);

  private Trees() {}

  static Bytes bytes(Path path) {
    return Bytes.utf8(path.toString());
  }

  static byte[] random(int length, long seed) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  static Path write(Path file, byte[] bytes) {
    try {
      Files.createDirectories(file.getParent());
      return Files.write(file, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void writeAt(Path file, long position, byte[] bytes) {
    try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
      open.seek(position);
      open.write(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void setSize(Path file, long size) throws IOException {
    try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
      open.setLength(size);
    }
  }

  /** Resolves a name given with {@code %NN} escapes, whatever the locale. */
  static Path raw(Path directory, String escaped) {
    return directory.resolve(Path.of(URI.create("file:///" + escaped)).getFileName());
  }

  static void chmod(Path file, int mode) throws IOException {
    Files.setAttribute(file, "unix:mode", mode);
  }

  static void setXattr(Path file, String name, byte[] value) {
    assertThat(LIBC.lsetxattr(file.toString(), name, value, value.length, 0)).isZero();
  }

  /** Fills a directory with one of each awkward thing that an ordinary user can make. */
  static void fillWithEverything(Path top) throws IOException {
    write(top.resolve("empty"), new byte[0]);
    write(top.resolve("a/b/large"), random(700_000, 1));
    write(top.resolve("a+"), random(10, 2));
    write(top.resolve("a0/" + "n".repeat(255)), random(10, 3));
    for (String name :
        List.of("caf%C3%A9", "cafe%CC%81", "%FF%FE", "new%0Aline", "%5C", "%20", "-")) {
      write(raw(top, name), random(20, name.hashCode()));
    }
    write(raw(top, "%E9".repeat(200)).resolve("inside"), random(5, 4));
    Files.createDirectory(top.resolve("vacant"));

    Path sparse = top.resolve("sparse");
    for (int i = 1; i <= 30; i++) {
      writeAt(sparse, i * 100_000L, random(100, i));
    }
    setSize(sparse, 5 << 20);
    setSize(top.resolve("hole"), 1 << 20);

    Files.createLink(top.resolve("a0/second"), top.resolve("a/b/large"));
    Files.createLink(top.resolve("third"), top.resolve("a/b/large"));
    Files.createSymbolicLink(top.resolve("dangling"), Path.of("/no/such/" + "t".repeat(200)));
    Files.createSymbolicLink(top.resolve("a/up"), Path.of(".."));
    assertThat(LIBC.mkfifo(top.resolve("fifo").toString(), 0640)).isZero();

    Path marked = write(top.resolve("marked"), random(10, 5));
    setXattr(marked, "user.binary=%", random(300, 6));
    setXattr(marked, "user.empty", new byte[0]);
    setXattr(marked, "system.posix_acl_access", ACL);
    write(top.resolve("shared/older"), random(10, 7));
    setXattr(top.resolve("shared"), "system.posix_acl_default", ACL);
    chmod(top.resolve("shared"), 03775);
    chmod(write(top.resolve("setuid"), random(10, 8)), 06755);
    chmod(write(top.resolve("locked/frozen"), random(10, 9)), 0444);
    chmod(top.resolve("locked"), 0555);

    Files.setLastModifiedTime(marked, FileTime.from(Instant.parse("1960-01-01T00:00:00Z")));
    Files.setLastModifiedTime(
        sparse, FileTime.from(Instant.parse("2200-01-01T00:00:00.000000001Z")));
    Files.setLastModifiedTime(top.resolve("a"), FileTime.from(Instant.ofEpochSecond(7, 123456789)));
  }

  /** Describes all that {@code cp -a} keeps of each entry, by path. */
  static SortedMap<String, String> describe(Path top) throws IOException {
    SortedMap<String, String> entries = new TreeMap<>();
    Map<Object, String> firstNames = new HashMap<>();
    try (Stream<Path> paths = Files.walk(top)) {
      for (Path path : paths.sorted().toList()) {
        String name = spell(top, path);
        Map<String, Object> stat = Files.readAttributes(path, "unix:*", LinkOption.NOFOLLOW_LINKS);
        List<Object> facts = new ArrayList<>();
        Stream.of("mode", "uid", "gid", "rdev", "lastModifiedTime")
            .map(stat::get)
            .forEach(facts::add);
        facts.add(firstNames.computeIfAbsent(stat.get("ino"), unused -> name));
        if (Files.isSymbolicLink(path)) {
          facts.add(Files.readSymbolicLink(path));
        } else if (Files.isRegularFile(path) || Files.isDirectory(path)) {
          facts.add(Files.isDirectory(path) ? "" : Arrays.hashCode(Files.readAllBytes(path)));
          facts.add(xattrs(path));
        }
        entries.put(name, facts.toString());
      }
    }
    return entries;
  }

  /** A URI holds raw bytes. It also follows links, to add a slash for a directory. */
  private static String spell(Path top, Path path) {
    return path.toUri().getRawPath().substring(top.toString().length()).replaceAll("^/|/$", "");
  }

  private static SortedMap<String, String> xattrs(Path path) throws IOException {
    SortedMap<String, String> xattrs = new TreeMap<>();
    for (String name :
        Files.getFileAttributeView(path, UserDefinedFileAttributeView.class).list()) {
      xattrs.put(name, HexFormat.of().formatHex((byte[]) Files.getAttribute(path, "user:" + name)));
    }
    for (String name : List.of("system.posix_acl_access", "system.posix_acl_default")) {
      byte[] value = new byte[256];
      long length = LIBC.lgetxattr(path.toString(), name, value, value.length);
      if (length > 0) {
        xattrs.put(name, HexFormat.of().formatHex(value, 0, (int) length));
      }
    }
    return xattrs;
  }

  /** Runs work with modes in force even for root, on this thread and those that it starts. */
  static <T> T obeyingModes(Supplier<T> work) {
    int[] header = {0x20080522, 0};
    int[] before = new int[6];
    assertThat(LIBC.capget(header, before)).isZero();
    int[] fewer = before.clone();
    fewer[0] &= ~0b110; // CAP_DAC_OVERRIDE and CAP_DAC_READ_SEARCH
    assertThat(LIBC.capset(header, fewer)).isZero();
    try {
      return work.get();
    } finally {
      assertThat(LIBC.capset(header, before)).isZero();
    }
  }
}
