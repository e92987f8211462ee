package dev.berth.prt.store;

import dev.berth.prt.s3.S3Reply;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The reply to a GET. Its body is read only if it is what was asked for. */
record S3Download(S3Reply reply, S3Errors errors) {
  private static final int MAX_BYTES = Integer.MAX_VALUE - 8;
  private static final Pattern CONTENT_RANGE =
      Pattern.compile("bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18})");

  /** One of the ways to read it. */
  interface Reading {
    byte[] read(S3Download download) throws IOException;
  }

  byte[] whole() throws IOException {
    OptionalLong size = reply.length();
    if (size.isPresent()) {
      if (size.getAsLong() > MAX_BYTES) {
        throw errors.unsupported("announces an object of " + size.getAsLong() + " bytes");
      }
      return reply.exactly((int) size.getAsLong());
    }
    // Without a length, only the framing of chunks tells the end from a broken connection.
    if (reply.header("Transfer-Encoding").isEmpty()) {
      throw errors.unsupported("sends objects without their length");
    }
    return reply.atMost(MAX_BYTES);
  }

  byte[] range(long offset, int length) throws IOException {
    Optional<String> sent = reply.header("Content-Range");
    if (sent.isEmpty()) {
      long size = reply.length().orElse(Long.MAX_VALUE);
      // A server may send an object whole if the range covers it, as Ceph does for an empty one.
      if (size == 0 || (offset == 0 && size <= length)) {
        return reply.exactly((int) size);
      }
      throw errors.unsupported("ignores the Range header");
    }
    Matcher range = CONTENT_RANGE.matcher(sent.get());
    if (range.matches()) {
      long end = Math.min(offset + length, Long.parseLong(range.group(3)));
      if (Long.parseLong(range.group(1)) == offset
          && Long.parseLong(range.group(2)) == end - 1
          && end > offset) {
        return reply.exactly((int) (end - offset));
      }
    }
    throw errors.unsupported("answers a Range header with another range");
  }
}
