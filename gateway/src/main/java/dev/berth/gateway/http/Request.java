package dev.berth.gateway.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import java.io.InputStream;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP request, as it was sent. Header names are in lower case, and each character of a value
 * stands for one byte. Not thread-safe.
 */
public final class Request {
  private static final Set<String> READING = Set.of("GET", "HEAD", "OPTIONS");
  private static final Pattern SIZE = Pattern.compile("[0-9]{1,18}");

  private final String id;
  private final Trace trace;
  private final String method;
  private final String rawPath;
  private final String rawQuery;
  private final Map<String, String> headers;
  private final InputStream body;
  private @Nullable Query query;
  private @Nullable InetAddress peer;
  private boolean secure;

  /**
   * Makes a request.
   *
   * @param target the path and query, still encoded
   * @param headers the headers, with the values of a repeated one joined by commas
   */
  public Request(String method, String target, Map<String, String> headers, InputStream body) {
    String[] halves = target.split("\\?", 2);
    this.id = HexFormat.of().withUpperCase().toHexDigits(ThreadLocalRandom.current().nextLong());
    this.trace = new Trace();
    this.method = method;
    this.rawPath = halves[0];
    this.rawQuery = halves.length == 2 ? halves[1] : "";
    this.headers = Map.copyOf(headers);
    this.body = body;
  }

  private Request(Request original, Map<String, String> headers) {
    this(original, original.method, original.rawQuery, headers, original.body);
    this.query = original.query;
  }

  private Request(
      Request original,
      String method,
      String query,
      Map<String, String> headers,
      InputStream body) {
    this.id = original.id;
    this.trace = original.trace;
    this.peer = original.peer;
    this.secure = original.secure;
    this.rawPath = original.rawPath;
    this.method = method;
    this.rawQuery = query;
    this.headers = Map.copyOf(headers);
    this.body = body;
  }

  /** Tells whether a header narrows what a request applies to, so that it must not be ignored. */
  public static boolean isCondition(String header) {
    return header.startsWith("if-") || header.equals("range") || header.equals("content-range");
  }

  /** Returns what identifies this request in its reply and in the log. */
  public String id() {
    return id;
  }

  /** Returns the address at the other end of the connection. */
  public Optional<InetAddress> peer() {
    return Optional.ofNullable(peer);
  }

  public boolean isOverTls() {
    return secure;
  }

  /** Returns the scheme and host that the client used, such as {@code https://host:9000}. */
  public String origin() {
    return (secure ? "https://" : "http://") + header("host").orElse("");
  }

  /** Returns what this request shares with all that are derived from it. */
  public Trace trace() {
    return trace;
  }

  public String method() {
    return method;
  }

  public boolean onlyReads() {
    return READING.contains(method);
  }

  /** Returns the path, neither decoded nor normalised. */
  public String rawPath() {
    return rawPath;
  }

  /** Returns what follows the question mark, as it was sent. */
  public String rawQuery() {
    return rawQuery;
  }

  public Query query() {
    if (query == null) {
      query = new Query(rawQuery);
    }
    return query;
  }

  public Map<String, String> headers() {
    return headers;
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(headers.get(name));
  }

  /** Returns a header that must be a count of bytes. */
  public Optional<Long> sizeHeader(String name) {
    if (header(name).filter(value -> !SIZE.matcher(value).matches()).isPresent()) {
      throw ErrorCode.INVALID_ARGUMENT.because(name + " must be a number of bytes.");
    }
    return header(name).map(Long::valueOf);
  }

  public boolean hasBody() {
    return sizeHeader("content-length").orElse(0L) > 0 || header("transfer-encoding").isPresent();
  }

  /** Returns the body, unchecked. The first read answers {@code Expect: 100-continue}. */
  public InputStream body() {
    return body;
  }

  /**
   * Returns this request with its {@code x-amz-} parameters as headers too, since a presigned URL
   * carries headers in that way.
   */
  public Request withAmzParametersAsHeaders() {
    if (rawQuery.isEmpty()) {
      return this;
    }
    Map<String, String> more = new HashMap<>(headers);
    for (Map.Entry<String, Bytes> parameter : query().all().entrySet()) {
      String name = parameter.getKey().toLowerCase(Locale.ROOT);
      if (name.startsWith("x-amz-")) {
        if (!name.matches("[-a-z0-9!#$%&'*+.^_`|~]+")) {
          throw ErrorCode.INVALID_ARGUMENT.because("'" + name + "' cannot be a header's name.");
        }
        more.put(name, new String(parameter.getValue().toArray(), ISO_8859_1));
      }
    }
    return new Request(this, more);
  }

  /** Returns this request as coming from an address. */
  public Request from(InetAddress address, boolean overTls) {
    Request copy = new Request(this, headers);
    copy.peer = address;
    copy.secure = overTls;
    return copy;
  }

  public Request withQuery(String encoded) {
    return new Request(this, method, encoded, headers, body);
  }

  /** Returns the PUT that this request stands for. */
  public Request asPut(Map<String, String> putHeaders, InputStream putBody) {
    return new Request(this, "PUT", "", putHeaders, putBody);
  }

  public Request withHeader(String name, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(name, value);
    return new Request(this, more);
  }

  public Request withoutHeaders(List<String> names) {
    Map<String, String> fewer = new HashMap<>(headers);
    names.forEach(fewer::remove);
    return new Request(this, fewer);
  }

  /** Returns the method and path, fit for a log. The query may hold a signature, so is left out. */
  @Override
  public String toString() {
    return method + " " + Bytes.utf8(rawPath);
  }
}
