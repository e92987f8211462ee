package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Opens the store that a user names. */
public final class Stores {
  private static final Pattern SCHEME = Pattern.compile("([A-Za-z][A-Za-z0-9+.-]*):/");

  private Stores() {}

  /**
   * Returns the bare store, without retries, at a directory or at {@code s3://bucket/prefix}. It
   * creates nothing and sends the store no request.
   *
   * @param endpoint an S3 store other than AWS; if null, the one that the AWS settings name
   * @param accessKey given together with {@code secretKey}; if null, the AWS SDK's chain is used
   * @throws BerthException EINVAL if the arguments name no store; ENOTDIR if they name a file
   */
  public static ObjectStore open(
      String location,
      @Nullable URI endpoint,
      @Nullable String accessKey,
      @Nullable String secretKey) {
    if (location.regionMatches(true, 0, "s3:", 0, 3)) {
      return S3Store.open(S3Address.parse(location, endpoint), accessKey, secretKey);
    }
    Matcher scheme = SCHEME.matcher(location);
    if (scheme.lookingAt()) {
      throw invalid(
          scheme.group(1)
              + ": is not a kind of store; give a directory, or s3://bucket/prefix and the"
              + " server's URL as the endpoint");
    }
    Path directory = directory(location);
    // Someone who forgot the scheme would otherwise take a local directory for their bucket.
    if (endpoint != null || accessKey != null || secretKey != null) {
      throw invalid(
          "the store "
              + Bytes.utf8(location)
              + " is a directory, which takes no S3 endpoint or keys; leave them out, or give"
              + " s3://bucket/prefix");
    }
    return new LocalStore(directory);
  }

  private static Path directory(String location) {
    if (location.isBlank()) {
      throw invalid("the store's location is empty; give a directory or s3://bucket/prefix");
    }
    String subject = "the store " + Bytes.utf8(location);
    if (location.equals("~") || location.startsWith("~/")) {
      throw invalid(subject + " starts with a ~ that no shell has expanded; give the full path");
    }
    Path directory;
    try {
      directory = Path.of(location);
    } catch (InvalidPathException e) {
      throw invalid(subject + " is not a path in this locale; use a UTF-8 locale or another name");
    }
    if (Files.exists(directory) && !Files.isDirectory(directory)) {
      throw new BerthException(Errno.ENOTDIR, subject + " is a file; give a directory");
    }
    return directory;
  }

  static BerthException invalid(String message) {
    return new BerthException(Errno.EINVAL, message);
  }
}
