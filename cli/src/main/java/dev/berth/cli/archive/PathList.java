package dev.berth.cli.archive;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.cli.Arguments;
import dev.berth.cli.TypedFile;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Iterator;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The paths of {@code --files-from}, streamed once. Blank lines are passed over. */
final class PathList implements Iterable<Bytes>, AutoCloseable {
  private final InputStream in;
  private final Supplier<Optional<Bytes>> next;

  PathList(Bytes file, InputStream standardInput, boolean endsInNul) {
    try {
      boolean piped = file.equals(TreeCommand.STREAM);
      in =
          new BufferedInputStream(
              piped ? standardInput : Files.newInputStream(Arguments.localPath(file)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (endsInNul) {
      next = this::readToNul;
    } else {
      TypedFile lines = TypedFile.of(file.toString(), in);
      next =
          () ->
              lines
                  .next()
                  .map(TypedFile.Line::bytes)
                  .map(line -> line.toString().isBlank() ? Bytes.EMPTY : line);
    }
  }

  @Override
  public Iterator<Bytes> iterator() {
    return Stream.generate(next)
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow)
        .filter(path -> !path.isEmpty())
        .iterator();
  }

  private Optional<Bytes> readToNul() {
    try {
      ByteArrayOutputStream path = new ByteArrayOutputStream();
      int read;
      while ((read = in.read()) > 0) {
        if (path.size() == TypedFile.MAX_LINE_LENGTH) {
          throw new BerthException(
              Errno.EINVAL, "a path in the list has over " + path.size() + " bytes; drop --from0");
        }
        path.write(read);
      }
      return read < 0 && path.size() == 0
          ? Optional.empty()
          : Optional.of(Bytes.of(path.toByteArray()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
