package dev.berth.blackbox.archive;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory with {@code source} in it, and the program to run there. */
abstract class Workplace {
  @TempDir Path home;
  Program berth;

  @BeforeEach
  void prepare() throws IOException {
    berth = Program.berth(home);
    Files.createDirectory(home.resolve("source"));
  }

  /** Runs a script that must succeed, in which {@code "$0"} is Berth. */
  Result shell(String script) {
    return berth.inShell("set -e\n" + script).ok();
  }

  /** Writes files of bytes that do not compress, a few to a directory. */
  void generate(int files, int maxBytes, long seed) throws IOException {
    Random random = new Random(seed);
    for (int i = 0; i < files; i++) {
      int directory = random.nextInt(1 + files / 20);
      write("d" + directory % 7 + "/e" + directory + "/f" + i, random.nextInt(maxBytes), random);
    }
  }

  void write(String path, int size, Random random) throws IOException {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    Path file = home.resolve("source").resolve(path);
    Files.createDirectories(file.getParent());
    Files.write(file, bytes);
  }

  /** Describes each entry's bytes and metadata, by path. */
  Map<Path, String> describe(String directory) throws IOException {
    Path top = home.resolve(directory);
    Map<Path, String> entries = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(top)) {
      for (Path path : paths.toList()) {
        String wanted = "unix:mode,uid,gid,nlink,rdev,lastModifiedTime";
        Map<String, Object> facts =
            new TreeMap<>(Files.readAttributes(path, wanted, LinkOption.NOFOLLOW_LINKS));
        if (Files.isSymbolicLink(path)) {
          facts.put("target", Files.readSymbolicLink(path).toUri().getRawPath());
        } else if (Files.isRegularFile(path)) {
          facts.put("bytes", Arrays.hashCode(Files.readAllBytes(path)));
        }
        entries.put(top.relativize(path), facts.toString());
      }
    }
    return entries;
  }

  /** Adds up the files below a directory that is being written to. */
  long bytesIn(String directory) {
    return bytesIn(home.resolve(directory).toFile());
  }

  private static long bytesIn(File file) {
    File[] entries = file.listFiles();
    return entries == null ? file.length() : Stream.of(entries).mapToLong(Workplace::bytesIn).sum();
  }
}
