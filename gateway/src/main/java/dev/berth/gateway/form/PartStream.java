package dev.berth.gateway.form;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.gateway.http.BlockInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** A multipart body, read one part at a time in a fixed buffer. Not thread-safe. */
final class PartStream extends BlockInputStream {
  private final InputStream in;
  private final byte[] delimiter;
  private final byte[] buffer = new byte[16 << 10];
  private int start;
  private int end;

  /** No delimiter begins between {@code start} and this. */
  private int clear;

  PartStream(InputStream in, String boundary) {
    this.in = in;
    this.delimiter = ("\r\n--" + boundary).getBytes(ISO_8859_1);
    // The first delimiter needs no line break before it, so it is given one.
    buffer[end++] = '\r';
    buffer[end++] = '\n';
  }

  /** Ends at the next delimiter, and fails if the body ends first. */
  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (clear == start) {
      fill();
      while (clear + delimiter.length <= end && !isDelimiter(clear)) {
        clear++;
      }
    }
    int count = Math.min(length, clear - start);
    System.arraycopy(buffer, start, bytes, offset, count);
    start += count;
    return count == 0 ? -1 : count;
  }

  /** Steps over the delimiter at which reading ended. */
  void nextPart() {
    start += delimiter.length;
    clear = start;
  }

  private boolean isDelimiter(int at) {
    return buffer[at] == '\r'
        && Arrays.equals(buffer, at, at + delimiter.length, delimiter, 0, delimiter.length);
  }

  private void fill() throws IOException {
    if (end - start >= delimiter.length) {
      return;
    }
    System.arraycopy(buffer, start, buffer, 0, end - start);
    end -= start;
    start = 0;
    clear = 0;
    while (end < delimiter.length) {
      int count = in.read(buffer, end, buffer.length - end);
      if (count < 0) {
        throw new IOException("the form ends inside a part");
      }
      end += count;
    }
  }
}
