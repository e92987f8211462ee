package dev.berth.cli.serve;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import java.util.Set;

/** Appends to whichever file has a name, so that logrotate need send no signal. */
final class LogFile implements AccessLog.Sink {
  private final Path path;
  private FileChannel channel;
  private Optional<Object> opened;

  LogFile(Path path) throws IOException {
    this.path = path;
    this.channel = open(path);
    this.opened = current();
  }

  @Override
  public void write(byte[] line) throws IOException {
    if (opened.isEmpty() || !current().equals(opened)) {
      FileChannel fresh = open(path);
      channel.close();
      channel = fresh;
      opened = current();
    }
    for (ByteBuffer rest = ByteBuffer.wrap(line); rest.hasRemaining(); ) {
      channel.write(rest);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  private Optional<Object> current() throws IOException {
    try {
      return Optional.ofNullable(Files.readAttributes(path, BasicFileAttributes.class).fileKey());
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
  }

  /** It names every user's files, so it is not for all to read. */
  private static FileChannel open(Path path) throws IOException {
    return FileChannel.open(
        path,
        Set.of(CREATE, APPEND),
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-r-----")));
  }
}
