package dev.berth.prt.store;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;

/**
 * The directory in which a local store's objects are written before they get their names.
 *
 * <p>Files that a dead process left are removed by age. Safety does not rest on the clock: a
 * stalled writer whose file has been removed cannot publish it, and writes it again.
 */
final class Staging {
  static final String NAME = ".berth-staging";
  static final Duration STALE_AFTER = Duration.ofMinutes(10);

  private final Path root;
  private final Path directory;
  private long nextSweepNanos = System.nanoTime();

  Staging(Path root) {
    this.root = root;
    this.directory = root.resolve(NAME);
  }

  /** A file in the staging directory. Closing removes that name, if it is still there. */
  record Draft(Path path) implements AutoCloseable {
    /** Creates the file and makes its content durable. */
    void write(List<byte[]> parts) throws IOException {
      try (FileChannel channel = FileChannel.open(path, CREATE_NEW, WRITE)) {
        for (byte[] part : parts) {
          for (int done = 0; done < part.length; ) {
            done += channel.write(LocalFiles.slice(part, done));
          }
        }
        channel.force(true);
      }
    }

    @Override
    public void close() throws IOException {
      Files.deleteIfExists(path);
    }
  }

  Draft newDraft() throws IOException {
    prepare();
    return new Draft(directory.resolve(UUID.randomUUID().toString()));
  }

  private synchronized void prepare() throws IOException {
    if (!Files.isDirectory(directory)) {
      if (!Files.isDirectory(root)) {
        Files.createDirectories(LocalFiles.parent(root));
        // Whoever can read the store can read every file in the volume, whatever its mode.
        Files.createDirectories(
            root,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      }
      Files.createDirectories(directory);
    }
    if (System.nanoTime() - nextSweepNanos >= 0) {
      nextSweepNanos = System.nanoTime() + STALE_AFTER.toNanos();
      sweep();
    }
  }

  private void sweep() {
    FileTime limit = FileTime.from(Instant.now().minus(STALE_AFTER));
    try (DirectoryStream<Path> drafts = Files.newDirectoryStream(directory)) {
      for (Path draft : drafts) {
        if (LocalFiles.stat(draft, NOFOLLOW_LINKS)
            .filter(file -> file.isRegularFile() && file.lastModifiedTime().compareTo(limit) < 0)
            .isPresent()) {
          Files.deleteIfExists(draft);
        }
      }
    } catch (IOException | DirectoryIteratorException e) {
      // Litter is no reason to refuse a write, and the next sweep tries again.
    }
  }
}
