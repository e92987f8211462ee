package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.UsageException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;

/** A scratch directory of any mounted file system. Each node is a mount of the same tree. */
final class MountedSite implements Site {
  private final List<Path> roots;
  private final Optional<String> remount;

  /** Makes the directory. A shell runs {@code remount} whenever caches should be empty. */
  MountedSite(List<Path> mounts, Optional<String> remount) {
    String name = Bench.scratchName();
    this.roots = mounts.stream().map(mount -> mount.resolve(name)).toList();
    this.remount = remount;
    try {
      Files.createDirectory(roots.get(0));
      for (int node = 1; node < roots.size(); node++) {
        if (!Files.isDirectory(roots.get(node))) {
          close();
          throw new UsageException(
              mounts.get(node) + " and " + mounts.get(0) + " are not mounts of one directory");
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Path path() {
    return roots.get(0);
  }

  @Override
  public int nodes() {
    return roots.size();
  }

  @Override
  public Folder root(int node) {
    return new MountedFolder(roots.get(node));
  }

  @Override
  public void cool() {
    remount.ifPresent(MountedSite::run);
  }

  /** What the command prints goes to standard error, since standard output is for results. */
  private static void run(String command) {
    try {
      Process shell = new ProcessBuilder("sh", "-c", "exec >&2\n" + command).inheritIO().start();
      int code = shell.onExit().join().exitValue();
      if (code != 0) {
        throw new BerthException(Errno.EIO, "the command of --remount exited with " + code);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Figures time(String phase, Runnable work) {
    return Figures.time(phase, work);
  }

  @Override
  public void close() throws IOException {
    remove(path());
  }

  private static void remove(Path path) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      // A restored tree may have directories that their owner cannot change.
      if (!Files.isWritable(path)) {
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
      }
      try (DirectoryStream<Path> children = Files.newDirectoryStream(path)) {
        for (Path child : children) {
          remove(child);
        }
      }
    }
    Files.delete(path);
  }

  private record MountedFolder(Path path) implements Folder {
    @Override
    public Folder mkdir(String name) throws IOException {
      return new MountedFolder(Files.createDirectory(path.resolve(name)));
    }

    @Override
    public Folder enter(String name) {
      return new MountedFolder(path.resolve(name));
    }

    @Override
    public void createEmpty(String name) throws IOException {
      Files.createFile(path.resolve(name));
    }

    @Override
    public OutputStream create(String name) throws IOException {
      return Files.newOutputStream(path.resolve(name), StandardOpenOption.CREATE_NEW);
    }

    @Override
    public InputStream read(String name) throws IOException {
      return Files.newInputStream(path.resolve(name));
    }

    @Override
    public long size(String name) throws IOException {
      return Files.size(path.resolve(name));
    }

    @Override
    public void delete(String name) throws IOException {
      Files.delete(path.resolve(name));
    }

    @Override
    public void sync(String name) throws IOException {
      fsync(path.resolve(name));
    }

    @Override
    public void sync() throws IOException {
      fsync(path);
    }

    private static void fsync(Path file) throws IOException {
      try (FileChannel channel = FileChannel.open(file)) {
        channel.force(true);
      }
    }
  }
}
