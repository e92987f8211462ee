package dev.berth.gateway.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.gateway.checksum.Algorithm;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The console's files, read from the jar on first use. Thread-safe. */
final class Assets {
  /** It admits no dots or escapes in a directory's name, so no other resource can be named. */
  private static final Pattern NAME = Pattern.compile("(?:[a-z]+/)?[a-z0-9-]+\\.(js|css|svg)");

  private static final Map<String, String> TYPES =
      Map.of("js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  /** One file, with a tag that changes with its text. */
  record Asset(String contentType, String text, String etag) {}

  private final Map<String, Asset> loaded = new ConcurrentHashMap<>();

  /** Returns a script, a style sheet or an image. */
  Optional<Asset> find(String name) {
    Matcher match = NAME.matcher(name);
    return match.matches() ? find(name, TYPES.getOrDefault(match.group(1), "")) : Optional.empty();
  }

  Asset page() {
    return find("index.html", "text/html").orElseThrow();
  }

  private Optional<Asset> find(String name, String type) {
    return Optional.ofNullable(loaded.computeIfAbsent(name, any -> load(name, type)));
  }

  private static @Nullable Asset load(String name, String type) {
    try (InputStream resource = Assets.class.getResourceAsStream(name)) {
      if (resource == null) {
        return null;
      }
      byte[] bytes = resource.readAllBytes();
      String etag = HexFormat.of().formatHex(Algorithm.SHA256.hash(bytes).toArray(), 0, 16);
      return new Asset(type + "; charset=utf-8", new String(bytes, UTF_8), etag);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
