package dev.berth.prt.store;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/**
 * The reply to a GET. Its body is read straight into the array that the caller gets, and only if it
 * is what was asked for. Closing it early drops the connection instead of draining it.
 */
final class S3Download implements AutoCloseable {
  private static final Pattern CONTENT_RANGE =
      Pattern.compile("bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18})");

  private final ResponseInputStream<GetObjectResponse> body;
  private final GetObjectResponse reply;
  private final S3Errors errors;
  private boolean drained;

  S3Download(ResponseInputStream<GetObjectResponse> body, S3Errors errors) {
    this.body = body;
    this.reply = body.response();
    this.errors = errors;
  }

  byte[] whole() throws IOException {
    if (reply.contentLength() != null) {
      return exactly(reply.contentLength());
    }
    // Without a length, only the framing of chunks tells the end from a broken connection.
    if (reply.sdkHttpResponse().firstMatchingHeader("Transfer-Encoding").isEmpty()) {
      throw errors.unsupported("sends objects without their length");
    }
    byte[] content = body.readAllBytes();
    drained = true;
    return content;
  }

  byte[] range(long offset, int length) throws IOException {
    if (reply.contentRange() == null) {
      Long size = reply.contentLength();
      // A server may send an object whole if the range covers it, as Ceph does for an empty one.
      if (size != null && (size == 0 || (offset == 0 && size <= length))) {
        return exactly(size);
      }
      throw errors.unsupported("ignores the Range header");
    }
    Matcher range = CONTENT_RANGE.matcher(reply.contentRange());
    if (range.matches()) {
      long end = Math.min(offset + length, Long.parseLong(range.group(3)));
      if (Long.parseLong(range.group(1)) == offset && Long.parseLong(range.group(2)) == end - 1) {
        return exactly(end - offset);
      }
    }
    throw errors.unsupported("answers a Range header with another range");
  }

  private byte[] exactly(long sizeBytes) throws IOException {
    if (sizeBytes < 0 || sizeBytes > Integer.MAX_VALUE - 8) {
      throw errors.unsupported("announces an object of " + sizeBytes + " bytes");
    }
    byte[] content = new byte[(int) sizeBytes];
    if (body.readNBytes(content, 0, content.length) < content.length || body.read() >= 0) {
      throw new TransientStoreException("the reply does not have the length it announced", null);
    }
    drained = true;
    return content;
  }

  @Override
  public void close() throws IOException {
    if (drained) {
      body.close();
    } else {
      body.abort();
    }
  }
}
