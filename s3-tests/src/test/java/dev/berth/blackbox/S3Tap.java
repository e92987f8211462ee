package dev.berth.blackbox;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** {@code scripts/s3-tap} in front of a bucket. It needs node. */
public final class S3Tap implements AutoCloseable {
  private final CephBucket bucket;
  private final int port = freePort();
  private final Running tap;

  /** Starts the tap with flags such as {@code --latency 20}, and waits until it listens. */
  public S3Tap(CephBucket bucket, String... flags) {
    this.bucket = bucket;
    String upstream = String.valueOf(bucket.endpoint().getPort());
    tap = Program.of(Checkout.ROOT, "node", "scripts/s3-tap", "" + port, upstream).start(flags);
    tap.awaitThat("port " + port, () -> listens(port));
  }

  /** Returns a loopback port that nothing listens on just now. */
  public static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public URI endpoint() {
    return URI.create("http://127.0.0.1:" + port);
  }

  /** Returns the variables that make the bucket Berth's store, through this tap. */
  public Map<String, String> variables() {
    Map<String, String> variables = new HashMap<>(bucket.variables());
    variables.put("BERTH_STORE_ENDPOINT", endpoint().toString());
    return variables;
  }

  /** Returns the counts so far: {@code total}, {@code PUT}, {@code bytesUp} and so on. */
  public JsonNode counts() {
    return ask("GET");
  }

  /** Returns the counts so far, and starts again from zero. */
  public JsonNode reset() {
    return ask("POST");
  }

  @Override
  public void close() {
    tap.close();
  }

  private JsonNode ask(String method) {
    HttpRequest request =
        HttpRequest.newBuilder(endpoint().resolve("/_tap"))
            .version(HttpClient.Version.HTTP_1_1)
            .timeout(Duration.ofSeconds(30))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .build();
    HttpClient client = HttpClient.newHttpClient();
    return Result.parse(
        client.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join().body());
  }

  /** Says whether something listens on a loopback port. */
  public static boolean listens(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }
}
