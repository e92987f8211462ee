package dev.berth.cli.serve;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Gateway;
import dev.berth.gateway.GatewayOptions;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.monitor.Monitor;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The gateway as {@code berth serve} puts it together, on a free loopback port. */
public final class LocalGateway {
  private LocalGateway() {}

  public static Gateway start(ServedVolume volume, AccessKey root) {
    GatewayOptions options =
        new GatewayOptions(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            Optional.empty(),
            root,
            List.of(),
            Duration.ofMinutes(1),
            Clock.systemUTC(),
            new ArchiveCodec(),
            new VolumeSnapshots(volume));
    return Gateway.start(volume, options, new Monitor(volume, access -> {}));
  }
}
