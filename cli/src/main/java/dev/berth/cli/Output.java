package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Standard output: buffered, thread-safe, and flushed when the command ends. A write that fails
 * throws {@link UncheckedIOException} and decides the exit code, whoever catches it.
 */
public final class Output extends OutputStream {
  private final OutputStream sink;
  private volatile @Nullable IOException failure;

  Output(OutputStream sink) {
    this.sink = new BufferedOutputStream(sink, 64 << 10);
  }

  /** Prints one line of UTF-8, made {@linkplain Text#safe safe} for a terminal. */
  public void line(String text) {
    write((Text.safe(text) + "\n").getBytes(UTF_8));
  }

  /** Prints one line of safe texts, with a tab between them. */
  public void columns(String... texts) {
    String line = Arrays.stream(texts).map(Text::safe).collect(joining("\t", "", "\n"));
    write(line.getBytes(UTF_8));
  }

  /** Prints one object on one line. */
  public void json(Json object) {
    write((object + "\n").getBytes(UTF_8));
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value});
  }

  @Override
  public void write(byte[] bytes) {
    write(bytes, 0, bytes.length);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) {
    try {
      requireSound();
      sink.write(bytes, offset, length);
    } catch (IOException e) {
      throw failed(e);
    }
  }

  @Override
  public synchronized void flush() {
    try {
      requireSound();
      sink.flush();
    } catch (IOException e) {
      throw failed(e);
    }
  }

  /** Only flushes, so that a wrapping stream may be closed. */
  @Override
  public void close() {
    flush();
  }

  Optional<IOException> failure() {
    return Optional.ofNullable(failure);
  }

  private void requireSound() throws IOException {
    IOException earlier = failure;
    if (earlier != null) {
      throw earlier;
    }
  }

  private UncheckedIOException failed(IOException cause) {
    failure = cause;
    return new UncheckedIOException(cause);
  }
}
