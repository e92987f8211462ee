package dev.berth.gateway;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.admin.VolumeApi;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.console.Console;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.monitor.MetricsApi;
import dev.berth.gateway.monitor.Monitor;
import dev.berth.gateway.s3.S3Api;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Everything that is on the port. A path that is not listed here is S3's. Thread-safe. */
final class Routing {
  /** An API, and what metrics and the access log call it. */
  record Target(String name, Api api) {}

  /** By the path's first segment. */
  final Map<String, Target> apis;

  /** What anyone may get, however busy the server is. None of these blocks. */
  final Map<String, Supplier<CompletableFuture<Reply>>> documents;

  private final S3Api s3;

  Routing(ServedVolume volume, GatewayOptions options, Monitor monitor) {
    KeyRing keys = new KeyRing(volume);
    Authenticator authenticator = new Authenticator(options.rootKey(), keys::find, options.clock());
    FileApi files = new FileApi(authenticator, options.tarCodec(), options.clock());
    Reply description = Reply.ok().body("application/json", FileApi.description());
    this.s3 = new S3Api(authenticator, keys, options.domains(), options.clock());
    this.apis =
        Map.of(
            FileApi.ROOT, new Target("fs", files),
            VolumeApi.ROOT,
                new Target("console", new VolumeApi(volume, options.snapshots(), files)),
            Console.ROOT, new Target("console", new Console(files)),
            Monitor.METRICS, new Target(Monitor.API, new MetricsApi(monitor, files)));
    this.documents =
        Map.of(
            Monitor.HEALTH,
            monitor::health,
            "/_openapi.json",
            () -> CompletableFuture.completedFuture(description));
  }

  Target target(Request request) {
    return ownPath(request)
        .map(path -> apis.get("/" + path.split("/", 3)[1]))
        .orElseGet(() -> new Target("s3", s3));
  }

  Optional<CompletableFuture<Reply>> document(Request request) {
    return ownPath(request)
        .filter(any -> Set.of("GET", "HEAD").contains(request.method()))
        .map(documents::get)
        .map(Supplier::get);
  }

  /** No bucket's name starts with an underscore, but a key may. */
  private Optional<String> ownPath(Request request) {
    return Optional.of(request.rawPath())
        .filter(path -> path.startsWith("/_") && !s3.isVirtualHosted(request));
  }
}
