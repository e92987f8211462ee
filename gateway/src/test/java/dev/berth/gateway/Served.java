package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.client.Credentials;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.Ids;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.monitor.Monitor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;

/** A gateway on a free loopback port, and a client that sends exactly what it is told to. */
public final class Served implements AutoCloseable {
  public final ServedVolume volume;
  final Gateway gateway;
  final GatewayOptions options;
  final Monitor monitor;

  private final Map<Object, CompletableFuture<Map<String, Object>>> accessLog =
      new ConcurrentHashMap<>();

  private final int port;

  public Served(Path store) {
    this(store, Duration.ofMinutes(1));
  }

  Served(Path store, Duration clientTimeout) {
    this(Fixtures.openVolume(store), clientTimeout);
  }

  Served(ServedVolume volume, Duration clientTimeout) {
    InetSocketAddress any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    this.volume = volume;
    monitor =
        new Monitor(
            volume, access -> entry(access.fields().get("requestId")).complete(access.fields()));
    options =
        new GatewayOptions(
            any,
            Optional.empty(),
            Signing.KEY,
            List.of("localhost"),
            clientTimeout,
            Clock.systemUTC(),
            new VerbatimCodec(),
            new NamedSnapshots());
    gateway = Gateway.start(volume, options, monitor);
    port = gateway.address().getPort();
  }

  public ServedFileSystem files() {
    return volume.fileSystem(Credentials.ROOT);
  }

  /** Makes a signed request from a line such as {@code PUT /b/k}, and header names and values. */
  Wire signed(String line, String body, String... headers) {
    return signed(Signing.KEY, line, body, headers);
  }

  Wire signed(AccessKey key, String line, String body, String... headers) {
    String[] words = line.split(" ", 2);
    URI uri =
        URI.create(words[1].startsWith("/") ? "http://127.0.0.1:" + port + words[1] : words[1]);
    return Wire.of(
        Signing.sign(key, words[0], uri, pairs(headers), body.getBytes(UTF_8), options -> {}));
  }

  /** Returns the path and query of a presigned GET. */
  public String presigned(String path) {
    return Wire.of(
            Signing.sign(
                "GET",
                URI.create("https://127.0.0.1:" + port + path),
                Map.of(),
                new byte[0],
                options ->
                    options
                        .putProperty(
                            AwsV4HttpSigner.AUTH_LOCATION,
                            AwsV4HttpSigner.AuthLocation.QUERY_STRING)
                        .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false)
                        .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofMinutes(5))))
        .target();
  }

  /** Adds a key for a user of that name, with a uid and gid if {@code ids} is not empty. */
  public AccessKey newKey(String user, String ids, boolean createsBuckets) {
    AccessKey key = AccessKey.random();
    Optional<Credentials> posix = Optional.of(ids).filter(it -> !it.isEmpty()).map(Ids::parse);
    new KeyRing(volume).add(key, new User(user, Optional.empty(), posix, createsBuckets));
    return key;
  }

  /** Returns keys that stand for nobody: unknown, revoked, and the root key with a wrong secret. */
  public List<AccessKey> badKeys() {
    AccessKey revoked = newKey("ann", "", true);
    new KeyRing(volume).revoke(revoked.id());
    return List.of(AccessKey.random(), revoked, new AccessKey(Signing.KEY.id(), "a guess"));
  }

  /** Returns the access log's record of a request, which follows the reply. */
  public Map<String, Object> logged(Answer answer) {
    return entry(answer.headers().get("x-amz-request-id")).orTimeout(30, TimeUnit.SECONDS).join();
  }

  private CompletableFuture<Map<String, Object>> entry(Object requestId) {
    return accessLog.computeIfAbsent(requestId, any -> new CompletableFuture<>());
  }

  public Answer s3(AccessKey key, String line, String body, String... headers) {
    return send(signed(key, line, body, headers));
  }

  public Answer anonymous(String line, String body, String... headers) {
    Wire request = basic(line, body);
    Map<String, String> all = new HashMap<>(request.headers());
    all.remove("authorization");
    all.putAll(pairs(headers));
    return send(new Wire(request.method(), request.target(), all, request.body()));
  }

  public Answer s3(String line, String body, String... headers) {
    return send(signed(line, body, headers));
  }

  Wire basic(String line, String body, String... headers) {
    String[] words = line.split(" ", 2);
    byte[] bytes = body.getBytes(UTF_8);
    Map<String, String> all = new HashMap<>();
    all.put("authorization", basicHeader(Signing.KEY.secret()));
    all.put("host", "127.0.0.1:" + port);
    all.put("content-length", Integer.toString(bytes.length));
    all.putAll(pairs(headers));
    return new Wire(words[0], words[1], all, bytes);
  }

  public Answer fs(String line, String body, String... headers) {
    return send(basic(line, body, headers));
  }

  Answer send(Wire request) {
    try (Socket socket = begin(request)) {
      socket.getOutputStream().write(request.body());
      return Answer.read(socket, !request.method().equals("HEAD"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends all but the body. */
  Socket begin(Wire request) throws IOException {
    Socket socket = connect();
    socket.getOutputStream().write(request.head());
    return socket;
  }

  Socket connect() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
    return socket;
  }

  public static String basicHeader(String secret) {
    return "Basic "
        + Base64.getEncoder().encodeToString((Signing.KEY.id() + ":" + secret).getBytes(UTF_8));
  }

  @Override
  public void close() {
    gateway.close();
    monitor.close();
    volume.close();
  }

  private static Map<String, String> pairs(String... namesAndValues) {
    Map<String, String> pairs = new HashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      pairs.put(namesAndValues[i], namesAndValues[i + 1]);
    }
    return pairs;
  }
}
