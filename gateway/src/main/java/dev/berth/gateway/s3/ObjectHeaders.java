package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Metadata;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The headers that are stored with an object and sent back with it. */
final class ObjectHeaders {
  private static final int MAX_USER_BYTES = 2 << 10;
  private static final int MAX_STANDARD_BYTES = 8 << 10;
  private static final List<String> STANDARD =
      List.of(
          "cache-control",
          "content-disposition",
          "content-encoding",
          "content-language",
          "content-type",
          "expires");

  /** The parameters with which a GET replaces a stored header. */
  static final String OVERRIDES = "response-" + String.join(" response-", STANDARD);

  private ObjectHeaders() {}

  static Map<String, String> toStore(Request request) {
    Map<String, String> stored = new HashMap<>();
    int userBytes = 0;
    int standardBytes = 0;
    for (Map.Entry<String, String> header : request.headers().entrySet()) {
      String name = header.getKey();
      if (name.startsWith(Metadata.USER_PREFIX)) {
        userBytes += name.length() - Metadata.USER_PREFIX.length() + header.getValue().length();
        stored.put(name, header.getValue());
      } else if (STANDARD.contains(name)) {
        standardBytes += header.getValue().length();
        stored.put(name, header.getValue());
      }
    }
    if (userBytes > MAX_USER_BYTES || standardBytes > MAX_STANDARD_BYTES) {
      throw ErrorCode.METADATA_TOO_LARGE.because(
          "An object has at most 2 KiB of user metadata and 8 KiB of standard headers.");
    }
    stored.computeIfPresent("content-encoding", (name, value) -> withoutFraming(value));
    return stored;
  }

  static Map<String, String> toSend(Metadata metadata, Query query) {
    Map<String, String> headers = new HashMap<>(metadata.headers());
    headers.putIfAbsent("content-type", "binary/octet-stream");
    for (String name : STANDARD) {
      query
          .bytes("response-" + name)
          .ifPresent(value -> headers.put(name, new String(value.toArray(), ISO_8859_1)));
    }
    return headers;
  }

  static Map<String, String> of(Optional<Checksum> checksum) {
    return checksum
        .map(
            present ->
                Map.of(
                    present.algorithm().header(),
                    present.text(),
                    "x-amz-checksum-type",
                    present.type().name()))
        .orElse(Map.of());
  }

  /** The aws-chunked coding belongs to the upload, and not to the object. */
  private static @Nullable String withoutFraming(String codings) {
    String rest =
        Stream.of(codings.split(",", -1))
            .filter(coding -> !coding.strip().equalsIgnoreCase("aws-chunked"))
            .collect(Collectors.joining(","))
            .strip();
    return rest.isEmpty() ? null : rest;
  }
}
