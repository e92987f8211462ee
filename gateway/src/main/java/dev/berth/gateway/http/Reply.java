package dev.berth.gateway.http;

import dev.berth.Bytes;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** An answer that has not been sent yet. Not thread-safe. */
public final class Reply {
  private final int status;
  private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private long length;
  private Supplier<InputStream> body = InputStream::nullInputStream;
  private Optional<Consumer<OutputStream>> writer = Optional.empty();

  private Reply(int status) {
    this.status = status;
  }

  public static Reply status(int status) {
    return new Reply(status);
  }

  public static Reply ok() {
    return status(200);
  }

  public static Reply noContent() {
    return status(204);
  }

  /** Sets a header, in place of any of the same name. */
  public Reply header(String name, String value) {
    headers.put(name, value);
    return this;
  }

  public Reply headers(Map<String, String> more) {
    headers.putAll(more);
    return this;
  }

  public Reply etag(String unquoted) {
    return header("ETag", '"' + unquoted + '"');
  }

  public Reply body(String contentType, String text) {
    return header("Content-Type", contentType).body(Bytes.utf8(text));
  }

  public Reply body(Bytes bytes) {
    return body(bytes.length(), () -> new ByteArrayInputStream(bytes.toArray()));
  }

  /** Sets a body of unknown length, which is written as it is sent. For HEAD it is not. */
  public Reply stream(Consumer<OutputStream> writer) {
    this.writer = Optional.of(writer);
    return this;
  }

  /** Sets a body that is opened only if it is to be sent, which for HEAD it is not. */
  Reply body(long length, Supplier<InputStream> body) {
    this.length = length;
    this.body = body;
    return this;
  }

  public int statusCode() {
    return status;
  }

  public Map<String, String> allHeaders() {
    return Collections.unmodifiableMap(headers);
  }

  long length() {
    return length;
  }

  Optional<Consumer<OutputStream>> writer() {
    return writer;
  }

  InputStream open() {
    return body.get();
  }
}
