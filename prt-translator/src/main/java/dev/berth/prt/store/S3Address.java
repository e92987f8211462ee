package dev.berth.prt.store;

import static dev.berth.prt.store.Stores.invalid;

import dev.berth.Bytes;
import java.net.URI;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where an S3 store is. It holds no secret, and its errors repeat nothing that might be one.
 *
 * @param prefix empty, or ending in a slash
 * @param endpoint null for AWS
 */
record S3Address(String bucket, String prefix, @Nullable URI endpoint) {
  private static final String SCHEME = "s3://";
  private static final Pattern BUCKET = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{2,254}");
  private static final Pattern BAD_PREFIX = Pattern.compile("(^|/)\\.{0,2}/|\\p{Cc}");

  /** Half of S3's limit on a key; the rest is for Berth's own. */
  private static final int MAX_PREFIX_BYTES = 512;

  S3Address {
    if (!BUCKET.matcher(bucket).matches()) {
      throw invalid(
          "the store's bucket name must be 3 to 255 letters, digits, dots, hyphens or underscores;"
              + " give s3://bucket/prefix, with the server and the keys apart from it");
    }
    if (Bytes.utf8(prefix).length() > MAX_PREFIX_BYTES) {
      throw invalid("the store's prefix is over " + MAX_PREFIX_BYTES + " bytes; shorten it");
    }
    if (BAD_PREFIX.matcher(prefix).find()) {
      throw invalid(
          "the store's prefix "
              + Bytes.utf8(prefix)
              + " has a control character or a part that is empty, . or ..; choose another");
    }
    if (endpoint != null && !isServer(endpoint)) {
      throw invalid(
          "the store's endpoint must be http://host[:port] or https://host[:port], without keys"
              + " or a query");
    }
  }

  static S3Address parse(String location, @Nullable URI endpoint) {
    if (!location.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw invalid("the store's location lacks a slash; give s3://bucket/prefix");
    }
    String path = location.substring(SCHEME.length()) + (location.endsWith("/") ? "" : "/");
    int slash = path.indexOf('/');
    return new S3Address(
        path.substring(0, Math.max(0, slash)), path.substring(slash + 1), endpoint);
  }

  private static boolean isServer(URI endpoint) {
    return String.valueOf(endpoint.getScheme()).matches("(?i)https?")
        && endpoint.getHost() != null
        && endpoint.getPort() <= 0xffff
        && endpoint.getUserInfo() == null
        && endpoint.getQuery() == null
        && endpoint.getFragment() == null;
  }

  @Override
  public String toString() {
    String path = bucket + "/" + prefix;
    return SCHEME
        + Bytes.utf8(path.substring(0, path.length() - 1))
        + (endpoint == null ? "" : " at " + endpoint);
  }
}
