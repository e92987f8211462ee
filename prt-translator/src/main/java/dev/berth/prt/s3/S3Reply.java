package dev.berth.prt.s3;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.impl.DefaultConnectionReuseStrategy;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.jspecify.annotations.Nullable;

/** A reply whose body may be read once. Closing it unread drops the connection. */
public final class S3Reply implements AutoCloseable {
  private final ClassicHttpResponse response;
  private final @Nullable HttpEntity body;
  private final Consumer<Boolean> release;
  private boolean drained;
  private boolean closed;

  /** On closing, {@code release} hears whether the connection can take another request. */
  S3Reply(ClassicHttpResponse response, Consumer<Boolean> release) {
    this.response = response;
    this.body = response.getEntity();
    this.release = release;
    this.drained = length().equals(OptionalLong.of(0));
  }

  public int status() {
    return response.getCode();
  }

  public boolean isSuccess() {
    return status() / 100 == 2;
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(response.getFirstHeader(name)).map(Header::getValue);
  }

  /** Returns the length of the body, if that was announced. */
  public OptionalLong length() {
    long length = body == null ? 0 : body.getContentLength();
    return length < 0 ? OptionalLong.empty() : OptionalLong.of(length);
  }

  /** Reads a body straight into an array, and fails unless it has this length. */
  public byte[] exactly(int length) throws IOException {
    byte[] content = new byte[length];
    InputStream in = stream();
    if (in.readNBytes(content, 0, length) < length || in.read() >= 0) {
      throw new IOException("the reply does not have the length it announced");
    }
    drained = true;
    return content;
  }

  /** Reads the body, or else the first bytes of one that is longer. */
  public byte[] atMost(int limit) throws IOException {
    long length = length().orElse(Long.MAX_VALUE);
    if (length <= limit) {
      return exactly((int) length);
    }
    byte[] content = stream().readNBytes(limit);
    drained = content.length < limit;
    return content;
  }

  private InputStream stream() throws IOException {
    return body == null ? InputStream.nullInputStream() : body.getContent();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      release.accept(
          drained
              && DefaultConnectionReuseStrategy.INSTANCE.keepAlive(
                  null, response, HttpCoreContext.create()));
    }
  }
}
