package dev.berth.gateway.http;

import dev.berth.BerthException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.function.Function;

/**
 * Stored bytes as the answer to a GET or HEAD.
 *
 * @param path the file's path in the volume, which an error in reading it will name
 * @param source opens a range of the bytes
 */
public record Download(
    String path, long size, Validators validators, Function<ByteRange, InputStream> source) {

  /** Answers with 200, 206 or 304, as the request's conditions and range decide. */
  public Reply answer(Request request) {
    if (!new Preconditions(request).shouldSend(validators)) {
      return reply(304);
    }
    Optional<ByteRange> range =
        request
            .header("range")
            .filter(any -> request.header("if-range").map(this::isCurrent).orElse(true))
            .flatMap(header -> ByteRange.parse(header, size));
    if (range.isEmpty()) {
      return reply(200).body(size, () -> open(new ByteRange(0, size)));
    }
    ByteRange part = range.get();
    if (part.length() == 0) {
      throw ErrorCode.INVALID_RANGE.because("The range lies outside the " + size + " bytes.");
    }
    return partial(part);
  }

  /** Answers with a range that the request has named in some other way. It may be empty. */
  public Reply answer(Request request, ByteRange part) {
    if (!new Preconditions(request).shouldSend(validators)) {
      return reply(304);
    }
    return part.length() == 0 ? reply(200) : partial(part);
  }

  private Reply partial(ByteRange part) {
    return reply(206)
        .header("Content-Range", part.contentRange(size))
        .body(part.length(), () -> open(part));
  }

  private Reply reply(int status) {
    return Reply.status(status)
        .etag(validators.etag())
        .header("Last-Modified", validators.lastModified())
        .header("Accept-Ranges", "bytes");
  }

  private boolean isCurrent(String ifRange) {
    return ifRange.equals('"' + validators.etag() + '"')
        || ifRange.equals(validators.lastModified());
  }

  private InputStream open(ByteRange range) {
    return new FilterInputStream(source.apply(range)) {
      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        try {
          return super.read(bytes, offset, length);
        } catch (BerthException e) {
          throw e.about(path);
        }
      }
    };
  }
}
