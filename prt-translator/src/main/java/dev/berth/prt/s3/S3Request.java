package dev.berth.prt.s3;

import dev.berth.Bytes;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * One request, before it is signed.
 *
 * @param path below the server's base, and not yet escaped
 * @param headers with names in lower case
 * @param body its parts, which are not copied
 */
public record S3Request(
    String method,
    String path,
    Map<String, String> query,
    Map<String, String> headers,
    List<byte[]> body) {

  public S3Request(String method, String path) {
    this(method, path, Map.of(), Map.of(), List.of());
  }

  public S3Request withQuery(String name, String value) {
    return new S3Request(method, path, with(query, name, value), headers, body);
  }

  public S3Request withHeader(String name, String value) {
    return new S3Request(method, path, query, with(headers, name, value), body);
  }

  public S3Request withBody(List<byte[]> parts) {
    return new S3Request(method, path, query, headers, parts);
  }

  long bodyBytes() {
    long bytes = 0;
    for (byte[] part : body) {
      bytes += part.length;
    }
    return bytes;
  }

  String escapedPath() {
    return SigV4.escapePath(Bytes.utf8(path));
  }

  /** Returns the query in the one form that is both sent and signed. */
  String escapedQuery() {
    StringJoiner text = new StringJoiner("&");
    query.forEach((name, value) -> text.add(name + "=" + SigV4.escape(Bytes.utf8(value))));
    return text.toString();
  }

  private static Map<String, String> with(Map<String, String> some, String name, String value) {
    Map<String, String> inOrder = new TreeMap<>(some);
    inOrder.put(name, value);
    return inOrder;
  }
}
