package dev.berth.prt.store;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;

/** The file operations that the parts of the local store share. */
final class LocalFiles {
  private static final int SLICE_BYTES = 256 << 10;

  private LocalFiles() {}

  /** Unlike {@link Files#exists}, this never takes a failure to look for an absence. */
  static Optional<BasicFileAttributes> stat(Path path, LinkOption... options) throws IOException {
    try {
      return Optional.of(Files.readAttributes(path, BasicFileAttributes.class, options));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (FileSystemException e) {
      if (fileInTheWay(path).isPresent()) {
        return Optional.empty();
      }
      throw e;
    }
  }

  static boolean isFile(Path path) throws IOException {
    return stat(path).filter(BasicFileAttributes::isRegularFile).isPresent();
  }

  /** Finds the cause of an ENOTDIR, which Java reports only as translated text. */
  static Optional<Path> fileInTheWay(Path path) {
    for (Path above = path.getParent(); above != null; above = above.getParent()) {
      if (Files.isRegularFile(above)) {
        return Optional.of(above);
      }
    }
    return Optional.empty();
  }

  static Path parent(Path path) {
    return requireNonNull(path.getParent());
  }

  static void syncDirectory(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory)) {
      channel.force(true);
    }
  }

  /**
   * Returns the next piece to read or write. For each thread the JDK keeps a native buffer as large
   * as its largest transfer, so whole packs would pin hundreds of megabytes.
   */
  static ByteBuffer slice(byte[] bytes, int from) {
    return ByteBuffer.wrap(bytes, from, Math.min(SLICE_BYTES, bytes.length - from));
  }
}
