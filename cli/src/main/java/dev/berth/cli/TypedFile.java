package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Streams the lines of a file that a person typed, however the editor saved it: with or without a
 * byte-order mark, in UTF-8, UTF-16 or UTF-32, with LF, CRLF or CR. Wide encodings come out as
 * UTF-8. Anything else keeps its bytes, since a file name may be in no encoding at all. Failures
 * are {@link BerthException}s that name the file. Not thread-safe.
 */
public final class TypedFile implements AutoCloseable {
  public static final int MAX_LINE_LENGTH = 64 << 10;
  private static final int SAMPLE_BYTES = 8 << 10;

  /** One line, untrimmed and without its ending. The first has number 1. */
  public record Line(long number, Bytes bytes) {}

  private final String name;
  private final Reader reader;
  private final boolean wide;
  private final char ending;
  private long number;

  private TypedFile(String name, InputStream source) throws IOException {
    BufferedInputStream in = new BufferedInputStream(source);
    in.mark(SAMPLE_BYTES);
    String sample = new String(in.readNBytes(SAMPLE_BYTES), ISO_8859_1);
    in.reset();
    Charset charset = charsetOf(sample);
    if (sample.startsWith("\357\273\277")) {
      in.skipNBytes(3);
    }
    this.name = name;
    this.reader = new BufferedReader(new InputStreamReader(in, charset.newDecoder()));
    this.wide = !charset.equals(ISO_8859_1);
    this.ending = endingOf(sample);
  }

  public static TypedFile open(Path file) {
    try {
      return of(file.toString(), Files.newInputStream(file));
    } catch (IOException e) {
      throw unreadable(file.toString(), e);
    }
  }

  /** Reads a stream, and closes it in the end. The name is for messages. */
  public static TypedFile of(String name, InputStream in) {
    try {
      return new TypedFile(name, in);
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  /** Returns the next line, empty ones included, or nothing at the end. */
  public Optional<Line> next() {
    StringBuilder line = new StringBuilder();
    number++;
    int next = read();
    if (number == 1 && next == 0xfeff) {
      next = read();
    }
    if (next < 0) {
      return Optional.empty();
    }
    for (; next >= 0 && next != ending; next = read()) {
      if (next == 0) {
        throw invalid("holds a NUL byte; save the file as text, with one entry per line");
      } else if (line.length() == MAX_LINE_LENGTH) {
        throw invalid("is longer than the limit of " + MAX_LINE_LENGTH + " characters");
      }
      line.append((char) next);
    }
    if (!line.isEmpty() && line.charAt(line.length() - 1) == '\r') {
      line.setLength(line.length() - 1);
    }
    byte[] bytes = line.toString().getBytes(wide ? UTF_8 : ISO_8859_1);
    return Optional.of(new Line(number, Bytes.of(bytes)));
  }

  @Override
  public void close() {
    try {
      reader.close();
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  private int read() {
    try {
      return reader.read();
    } catch (CharacterCodingException e) {
      throw new BerthException(
          Errno.EINVAL, name + " is damaged UTF-16 or UTF-32; save it again as UTF-8", e);
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  /** A name may hold a CR, so it ends lines only where nothing else does. */
  private static char endingOf(String sample) {
    return sample.contains("\r") && !sample.contains("\n") ? '\r' : '\n';
  }

  /** ISO 8859-1 stands for "leave the bytes alone". */
  private static Charset charsetOf(String sample) {
    if (sample.startsWith("\377\376\0\0")) {
      return Charset.forName("UTF-32LE");
    } else if (sample.startsWith("\0\0\376\377")) {
      return Charset.forName("UTF-32BE");
    } else if (sample.startsWith("\377\376")) {
      return UTF_16LE;
    } else if (sample.startsWith("\376\377")) {
      return UTF_16BE;
    }
    // Without a mark, the first newline tells: UTF-16 pads it with a zero on one side.
    int newline = sample.indexOf(endingOf(sample));
    if (newline % 2 == 0 && sample.startsWith("\0", newline + 1)) {
      return UTF_16LE;
    }
    return newline % 2 == 1 && sample.startsWith("\0", newline - 1) ? UTF_16BE : ISO_8859_1;
  }

  private BerthException invalid(String problem) {
    return new BerthException(Errno.EINVAL, name + ", line " + number + ": " + problem);
  }

  private static BerthException unreadable(String name, IOException cause) {
    return new BerthException(Errno.EIO, "cannot read " + name + ": " + Text.reason(cause), cause);
  }
}
