package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import dev.berth.gateway.http.Request;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;

/** A request as its bytes, open to the damage that a test wants to do to it. */
public record Wire(String method, String target, Map<String, String> headers, Bytes content) {
  public Wire(String method, String target, Map<String, String> headers, byte[] body) {
    this(method, target, headers, Bytes.of(body));
  }

  public byte[] body() {
    return content.toArray();
  }

  public static Wire of(SignedRequest signed) {
    Map<String, String> headers = new HashMap<>();
    signed
        .request()
        .forEachHeader(
            (name, values) -> headers.put(name.toLowerCase(Locale.ROOT), String.join(",", values)));
    String path = signed.request().encodedPath();
    String target =
        path + signed.request().encodedQueryParameters().map(query -> "?" + query).orElse("");
    try {
      return new Wire(
          signed.request().method().name(),
          target,
          headers,
          signed.payload().orElseThrow().newStream().readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Wire withHeader(String name, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(name, value);
    return new Wire(method, target, more, content);
  }

  public Wire withTarget(String other) {
    return new Wire(method, other, headers, content);
  }

  public Wire withBody(byte[] other) {
    return new Wire(method, target, headers, other);
  }

  public Request request() {
    return new Request(method, target, headers, new ByteArrayInputStream(body()));
  }

  byte[] head() {
    StringBuilder text = new StringBuilder(method + " " + target + " HTTP/1.1\r\n");
    headers.forEach((name, value) -> text.append(name).append(": ").append(value).append("\r\n"));
    return text.append("\r\n").toString().getBytes(ISO_8859_1);
  }
}
