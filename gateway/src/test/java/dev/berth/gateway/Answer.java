package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An HTTP reply, read from a socket up to its stated length or the end of the connection. */
public record Answer(int status, Map<String, String> headers, String text) {
  static Answer read(Socket socket, boolean hasBody) throws IOException {
    InputStream in = socket.getInputStream();
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = in.read();
      if (next < 0) {
        throw new IOException("the connection ended after: " + head);
      }
      head.append((char) next);
    }
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    head.toString()
        .strip()
        .lines()
        .skip(1)
        .map(line -> line.split(":", 2))
        .forEach(pair -> headers.put(pair[0], pair[1].strip()));
    int length = hasBody ? Integer.parseInt(headers.getOrDefault("content-length", "0")) : 0;
    return new Answer(
        Integer.parseInt(head.substring(9, 12)), headers, new String(in.readNBytes(length), UTF_8));
  }

  public JsonNode json() {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the status, and the S3 code or errno of an error: {@code 404 NoSuchKey}. */
  public String outcome() {
    Matcher code = Pattern.compile("(?:<Code>|\"errno\":\")(\\w+)").matcher(text);
    return status + (code.find() ? " " + code.group(1) : "");
  }
}
