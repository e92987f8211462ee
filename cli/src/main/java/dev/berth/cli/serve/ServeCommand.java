package dev.berth.cli.serve;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsOptions;
import dev.berth.cli.Arguments;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Subcommand;
import dev.berth.cli.UsageException;
import dev.berth.cli.upkeep.ScheduleFlags;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Gateway;
import dev.berth.gateway.GatewayOptions;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.RootKey;
import dev.berth.gateway.lifecycle.Days;
import dev.berth.gateway.lifecycle.LifecycleRunner;
import dev.berth.gateway.monitor.Access;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the gateway, and the NFS bridge if it is asked for, until a signal ends them. */
@Command(
    description = {
      "Serve the volume over S3, the file API and NFS.",
      "The root key is BERTH_ACCESS_KEY and BERTH_SECRET_KEY, or else one that the volume keeps."
    })
public final class ServeCommand extends Subcommand {
  private static final String ACCESS_KEY = "BERTH_ACCESS_KEY";
  private static final String SECRET_KEY = "BERTH_SECRET_KEY";

  /** Where the server can be reached. */
  private record Places(String url, Optional<NfsService> nfs, MetricsFlag.Watch watch) {}

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where to listen; port 0 takes a free one. Default: 127.0.0.1:9000.")
  String listen = "127.0.0.1:9000";

  @Option(
      names = "--domain",
      paramLabel = "NAME",
      description =
          "Take BUCKET.NAME as a bucket's host name. May be repeated. Default: localhost.")
  List<String> domains = new ArrayList<>();

  @Option(
      names = "--client-timeout",
      paramLabel = "TIME",
      description = "How long a client may be idle, or far too slow. Default: 60s.")
  Duration clientTimeout = Duration.ofSeconds(60);

  @Option(
      names = "--lifecycle-day",
      paramLabel = "TIME",
      description = "How long a day of the lifecycle rules lasts, for tests. Default: 24h.")
  Duration lifecycleDay = Days.REAL.length();

  @Option(
      names = "--access-log",
      paramLabel = "FILE",
      description = "Append a line of JSON for each HTTP request; - is standard error.")
  @Nullable Bytes accessLog;

  @Option(
      names = "--drain-delay",
      paramLabel = "TIME",
      description = "After a signal, serve this long while /_health says draining. Default: 0s.")
  Duration drainDelay = Duration.ZERO;

  @Mixin MetricsFlag metrics = new MetricsFlag();
  @Mixin NfsFlags nfsFlags = new NfsFlags();
  @Mixin ScheduleFlags gcFlags = new ScheduleFlags();

  @Override
  protected ExitCode run() throws IOException, InterruptedException {
    InetSocketAddress address = ListenAddress.parse("--listen", listen);
    checkFlags();
    Optional<NfsOptions> nfsOptions = nfsFlags.options(clientTimeout);
    Optional<AccessKey> given = keyFromEnvironment();
    Consumer<Access> log = openAccessLog();
    ServedVolume volume = openForServing();
    MetricsFlag.Watch watch = closeAtEnd(metrics.start(volume, exposure(), log));
    AccessKey fresh = AccessKey.random();
    AccessKey key = given.orElseGet(() -> storedKey(volume.live(), fresh));
    List<String> hosts = domains.isEmpty() ? List.of("localhost") : domains;
    GatewayOptions options =
        new GatewayOptions(
            address,
            exposure().tls(),
            key,
            hosts,
            clientTimeout,
            Clock.systemUTC(),
            new ArchiveCodec(),
            new VolumeSnapshots(volume));
    Gateway gateway = closeAtEnd(Gateway.start(volume, options, watch.monitor()));
    // A job's inputs must not expire under it.
    if (tree().isLive() && !volume.isReadOnly()) {
      closeAtEnd(new LifecycleRunner(volume, options.clock(), new Days(lifecycleDay))).start();
    }
    exposure().check("--listen", address.getAddress());
    String advertised = volumeOptions().advertise();
    Optional<NfsService> nfs =
        nfsOptions.map(
            it ->
                closeAtEnd(
                    NfsService.start(volume, it, advertised, terminal(), watch.listener("nfs"))));
    Places places = new Places(ListenAddress.url(gateway.address(), exposure()), nfs, watch);
    announce(places, key, key.equals(fresh), given.isPresent());
    closeAtEnd(gcFlags.start(volume, terminal()));
    awaitStop();
    watch.drain();
    Thread.sleep(drainDelay.toMillis());
    return ExitCode.DONE;
  }

  private Consumer<Access> openAccessLog() throws IOException {
    if (accessLog == null) {
      return access -> {};
    }
    AccessLog.Sink sink =
        accessLog.equals(Bytes.utf8("-"))
            ? terminal().err()::writeBytes
            : new LogFile(Arguments.localPath(accessLog));
    return closeAtEnd(new AccessLog(sink, terminal()));
  }

  /** Where a new key cannot be kept, it lasts as long as the server. */
  private static AccessKey storedKey(ServedVolume live, AccessKey fresh) {
    return live.isReadOnly() ? RootKey.find(live).orElse(fresh) : RootKey.orElse(live, fresh);
  }

  private void checkFlags() {
    gcFlags.check(tree());
    metrics.check();
    if (drainDelay.compareTo(Duration.ofMinutes(10)) > 0) {
      throw new UsageException("--drain-delay must be at most 10m");
    }
    if (clientTimeout.toMillis() < 100 || clientTimeout.toHours() >= 24) {
      throw new UsageException("--client-timeout must be from 100ms to under a day");
    }
    if (lifecycleDay.toMillis() < 100 || lifecycleDay.compareTo(Days.REAL.length()) > 0) {
      throw new UsageException("--lifecycle-day must be from 100ms to 24h");
    }
    for (String domain : domains) {
      if (!domain.matches("[A-Za-z0-9-]+(\\.[A-Za-z0-9-]+)*")) {
        throw new UsageException("--domain takes a host name without a port, not '" + domain + "'");
      }
    }
  }

  private Optional<AccessKey> keyFromEnvironment() {
    Optional<String> id = terminal().variable(ACCESS_KEY);
    Optional<String> secret = terminal().variable(SECRET_KEY);
    if (id.isPresent() != secret.isPresent()) {
      throw new UsageException("set both " + ACCESS_KEY + " and " + SECRET_KEY + ", or neither");
    }
    try {
      return id.map(present -> new AccessKey(present, secret.orElseThrow()));
    } catch (BerthException e) {
      throw new UsageException(ACCESS_KEY + ": " + e.getMessage());
    }
  }

  /** A secret is printed only when it has just been made, since output ends up in logs. */
  private void announce(Places places, AccessKey key, boolean isNew, boolean fromEnvironment) {
    String url = places.url();
    if (json()) {
      Json about = new Json().put("url", url).put("accessKey", key.id());
      places.nfs().ifPresent(service -> about.put("nfs", service.json()));
      places.watch().addTo(about);
      out().json(isNew ? about.put("secretKey", key.secret()) : about);
      return;
    }
    String secret =
        isNew
            ? key.secret()
            : fromEnvironment ? "\"$" + SECRET_KEY + "\"" : "...  # 'berth key root' shows it";
    out().line("Serving " + tree().in(volumeOptions().store()) + " at " + url);
    out().line("The web console is at " + url + "/_console/");
    places.watch().announce(out());
    out().line("");
    out().line("To use it from the AWS CLI:");
    out().line("  export AWS_ACCESS_KEY_ID=" + key.id());
    out().line("  export AWS_SECRET_ACCESS_KEY=" + secret);
    out().line("  aws --endpoint-url " + url + " s3 ls");
    places.nfs().ifPresent(service -> service.announce(out()));
  }
}
