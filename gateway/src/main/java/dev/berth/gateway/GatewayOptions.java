package dev.berth.gateway;

import dev.berth.gateway.admin.SnapshotKeeper;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.fs.TarCodec;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/**
 * How a gateway listens.
 *
 * @param address port 0 takes any free port
 * @param tls what to speak HTTPS with; without it, the port speaks plain HTTP
 * @param domains host names whose subdomains are buckets, for virtual-host style
 * @param clientTimeout how long a client may keep the gateway waiting, in a request or between two
 * @param clock what the times in signatures are compared with
 * @param tarCodec what reads and writes the file API's tar streams
 * @param snapshots what lists, takes and deletes the volume's snapshots
 */
public record GatewayOptions(
    InetSocketAddress address,
    Optional<SSLContext> tls,
    AccessKey rootKey,
    List<String> domains,
    Duration clientTimeout,
    Clock clock,
    TarCodec tarCodec,
    SnapshotKeeper snapshots) {

  public GatewayOptions {
    domains = domains.stream().map(domain -> domain.toLowerCase(Locale.ROOT)).toList();
  }
}
