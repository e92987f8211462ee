package dev.berth.archive.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.Bytes;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.net.URLDecoder;
import java.time.Instant;
import java.util.Base64;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The {@code length key=value} records of a pax header. Keys and values are held as Latin-1, one
 * character a byte, so that nothing is lost. A malformed one is an IllegalArgumentException.
 */
final class PaxRecords {
  static final String SPARSE_MAP = "GNU.sparse.map";
  static final String SPARSE_NAME = "GNU.sparse.name";
  static final String SPARSE_MAJOR = "GNU.sparse.major";
  static final String SPARSE_REAL_SIZE = "GNU.sparse.realsize";
  static final String ACCESS_ACL = "SCHILY.acl.access";
  static final String DEFAULT_ACL = "SCHILY.acl.default";

  private static final String XATTR = "SCHILY.xattr.";
  private static final String BSD_XATTR = "LIBARCHIVE.xattr.";
  private static final Pattern TIME = Pattern.compile("-?\\d{1,16}(\\.\\d{0,64})?");

  private final SortedMap<String, String> values = new TreeMap<>();

  PaxRecords copy() {
    PaxRecords copy = new PaxRecords();
    copy.values.putAll(values);
    return copy;
  }

  /** Adds the records of one header, over those that are here. */
  void parse(byte[] header) {
    String text = new String(header, ISO_8859_1);
    StringBuilder regions = new StringBuilder();
    for (int at = 0; at < text.length() && text.charAt(at) != 0; ) {
      int space = text.indexOf(' ', at);
      int equals = text.indexOf('=', at);
      long end = space < 0 ? 0 : (long) at + Integer.parseInt(text, at, space, 10);
      if (equals < space
          || end <= equals + 1
          || end > text.length()
          || text.charAt((int) end - 1) != '\n') {
        throw new IllegalArgumentException("a pax record has the wrong length");
      }
      String key = text.substring(space + 1, equals);
      String value = text.substring(equals + 1, (int) end - 1);
      if (key.equals("GNU.sparse.offset") || key.equals("GNU.sparse.numbytes")) {
        regions.append(value).append(','); // Sparse format 0.0 repeats these two keys.
      } else {
        values.put(key, value);
      }
      at = (int) end;
    }
    if (!regions.isEmpty()) {
      values.put(SPARSE_MAP, regions.toString());
    }
  }

  byte[] format() {
    StringBuilder text = new StringBuilder();
    values.forEach(
        (key, value) -> {
          int rest = key.length() + value.length() + 3;
          int length = rest + digits(rest + digits(rest)); // The length counts its own digits.
          text.append(length).append(' ').append(key).append('=').append(value).append('\n');
        });
    return text.toString().getBytes(ISO_8859_1);
  }

  private static int digits(int number) {
    return Integer.toString(number).length();
  }

  Optional<String> text(String key) {
    return Optional.ofNullable(values.get(key)).filter(value -> !value.isEmpty());
  }

  Optional<Bytes> bytes(String key) {
    return text(key).map(PaxRecords::raw);
  }

  Optional<Long> number(String key) {
    return text(key).map(Long::parseLong);
  }

  Optional<Instant> time(String key) {
    return text(key).map(PaxRecords::parseTime);
  }

  private static Instant parseTime(String text) {
    if (!TIME.matcher(text).matches()) {
      throw new IllegalArgumentException("a pax record holds no valid time");
    }
    BigDecimal time = new BigDecimal(text);
    BigDecimal seconds = time.setScale(0, RoundingMode.FLOOR);
    return Instant.ofEpochSecond(
        seconds.longValue(), time.subtract(seconds).movePointRight(9).longValue());
  }

  /** Returns the extended attributes as GNU tar, star and bsdtar write them. */
  SortedMap<Bytes, Bytes> xattrs() {
    SortedMap<Bytes, Bytes> xattrs = new TreeMap<>();
    boolean fromBsd = values.keySet().stream().anyMatch(key -> key.startsWith(BSD_XATTR));
    values.forEach(
        (key, value) -> {
          if (key.startsWith(BSD_XATTR)) {
            String name = key.substring(BSD_XATTR.length()).replace("+", "%2B");
            xattrs.put(
                raw(URLDecoder.decode(name, ISO_8859_1)),
                Bytes.of(Base64.getDecoder().decode(value)));
          } else if (key.startsWith(XATTR) && !fromBsd) {
            String name = key.substring(XATTR.length());
            xattrs.put(raw(name.replace("%3D", "=").replace("%25", "%")), raw(value));
          }
        });
    text("RHT.security.selinux")
        .ifPresent(label -> xattrs.putIfAbsent(raw("security.selinux"), raw(label + '\0')));
    return xattrs;
  }

  void put(String key, String value) {
    values.put(key, value);
  }

  void put(String key, Bytes value) {
    put(key, latin1(value));
  }

  void put(String key, Instant time) {
    BigDecimal seconds = BigDecimal.valueOf(time.getEpochSecond());
    put(key, seconds.add(BigDecimal.valueOf(time.getNano(), 9)).toPlainString());
  }

  void putXattr(Bytes name, Bytes value) {
    put(XATTR + latin1(name).replace("%", "%25").replace("=", "%3D"), value);
  }

  static Bytes raw(String latin1) {
    return Bytes.of(latin1.getBytes(ISO_8859_1));
  }

  private static String latin1(Bytes bytes) {
    return new String(bytes.toArray(), ISO_8859_1);
  }
}
