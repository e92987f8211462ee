package dev.berth.gateway.http;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A run of bytes within a file. */
public record ByteRange(long offset, long length) {
  private static final Pattern ONE_RANGE = Pattern.compile("(?i)bytes=([0-9]*)-([0-9]*)");

  /**
   * Applies a Range header to a file. A range that lies outside the file has no bytes.
   *
   * @return nothing if the header is malformed or asks for several ranges, for which RFC 9110 lets
   *     a server send the whole file
   */
  static Optional<ByteRange> parse(String header, long size) {
    Matcher range = ONE_RANGE.matcher(header);
    if (!range.matches() || (range.group(1).isEmpty() && range.group(2).isEmpty())) {
      return Optional.empty();
    }
    if (range.group(1).isEmpty()) {
      long length = Math.min(size, saturated(range.group(2)));
      return Optional.of(new ByteRange(size - length, length));
    }
    long first = saturated(range.group(1));
    long last = range.group(2).isEmpty() ? Long.MAX_VALUE : saturated(range.group(2));
    return last < first
        ? Optional.empty()
        : Optional.of(new ByteRange(first, Math.max(0, Math.min(last, size - 1) - first + 1)));
  }

  String contentRange(long size) {
    return "bytes " + offset + "-" + (offset + length - 1) + "/" + size;
  }

  private static long saturated(String digits) {
    try {
      return Long.parseLong(digits);
    } catch (NumberFormatException tooLarge) {
      return Long.MAX_VALUE;
    }
  }
}
