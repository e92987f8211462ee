package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The bucket and key that a request names. Either may be empty. */
record Address(String bucket, Bytes key) {

  /** What a request is addressed to. */
  enum Level {
    SERVICE,
    BUCKET,
    OBJECT
  }

  static Address of(Request request, List<String> domains) {
    String path = decode(request.rawPath());
    if (!path.startsWith("/")
        || (path.startsWith("//") && bucketInHost(request, domains).isEmpty())) {
      throw ErrorCode.INVALID_URI.because("The path must be /BUCKET/KEY.");
    }
    return bucketInHost(request, domains)
        .map(bucket -> new Address(bucket, Bytes.utf8(path.substring(1))))
        .orElseGet(() -> split(path));
  }

  /** Parses an encoded {@code bucket/key}, with or without a slash in front. */
  static Address parse(String encoded) {
    return split(decode(encoded));
  }

  /** A configured domain is never a bucket of another, and the longest domain wins. */
  static Optional<String> bucketInHost(Request request, List<String> domains) {
    String host = withoutPort(request.header("host").orElse("")).toLowerCase(Locale.ROOT);
    int end = host.length();
    for (String domain : domains) {
      if (host.equals(domain)) {
        return Optional.empty();
      } else if (host.endsWith("." + domain)) {
        end = Math.min(end, host.length() - domain.length() - 1);
      }
    }
    return end == 0 || end == host.length()
        ? Optional.empty()
        : Optional.of(host.substring(0, end));
  }

  private static String withoutPort(String host) {
    int end = host.length() - 1;
    while (end >= 0 && host.charAt(end) >= '0' && host.charAt(end) <= '9') {
      end--;
    }
    return end >= 0 && host.charAt(end) == ':' ? host.substring(0, end) : host;
  }

  Level level() {
    return !key.isEmpty() ? Level.OBJECT : !bucket.isEmpty() ? Level.BUCKET : Level.SERVICE;
  }

  @Override
  public String toString() {
    return Bytes.utf8("/" + bucket + "/").concat(key).toString();
  }

  private static Address split(String path) {
    String[] halves = path.substring(path.startsWith("/") ? 1 : 0).split("/", 2);
    return new Address(halves[0], halves.length == 2 ? Bytes.utf8(halves[1]) : Bytes.EMPTY);
  }

  private static String decode(String encoded) {
    return Percent.decode(encoded)
        .asUtf8()
        .orElseThrow(() -> ErrorCode.INVALID_URI.because("Bucket names and keys must be UTF-8."));
  }
}
