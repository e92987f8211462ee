package dev.berth.cli.serve;

import dev.berth.cli.Exposure;
import dev.berth.cli.Json;
import dev.berth.cli.Output;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.http.Port;
import dev.berth.gateway.monitor.Access;
import dev.berth.gateway.monitor.Monitor;
import dev.berth.gateway.monitor.MonitorPort;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag with which a lasting command can be watched. */
public final class MetricsFlag {
  private static final String NAME = "--metrics";

  @Option(
      names = NAME,
      paramLabel = "HOST:PORT",
      description = "Serve /_metrics and /_health here, with no key.")
  @Nullable String address;

  /** Fails if the flag is malformed. Call it before anything is created. */
  public void check() {
    var unused = parsed();
  }

  /** Starts to watch a volume if the flag was given. If not, Micrometer is never loaded. */
  public Watch start(ServedVolume volume, Exposure exposure) {
    return address == null ? new Watch(null, null, "") : start(volume, exposure, access -> {});
  }

  /** Starts to watch a volume in any case, and opens the port if the flag was given. */
  Watch start(ServedVolume volume, Exposure exposure, Consumer<Access> accessLog) {
    Monitor monitor = new Monitor(volume, accessLog);
    Optional<InetSocketAddress> wanted = parsed();
    if (wanted.isEmpty()) {
      return new Watch(monitor, null, "");
    }
    Port port = MonitorPort.open(monitor, wanted.get(), exposure.tls());
    exposure.check(NAME, wanted.get().getAddress());
    return new Watch(monitor, port, ListenAddress.url(port.address(), exposure) + Monitor.METRICS);
  }

  private Optional<InetSocketAddress> parsed() {
    return Optional.ofNullable(address).map(text -> ListenAddress.parse(NAME, text));
  }

  /** What watches a command, if anything does. */
  public static final class Watch implements AutoCloseable {
    private final @Nullable Monitor monitor;
    private final @Nullable Port port;
    private final String url;

    private Watch(@Nullable Monitor monitor, @Nullable Port port, String url) {
      this.monitor = monitor;
      this.port = port;
      this.url = url;
    }

    public OperationListener listener(String api) {
      return monitor == null ? OperationListener.NONE : monitor.listener(api);
    }

    /** Makes {@code /_health} say that the command is ending. */
    public void drain() {
      if (monitor != null) {
        monitor.drain();
      }
    }

    public Json addTo(Json announcement) {
      return port == null ? announcement : announcement.put("metrics", url);
    }

    public void announce(Output out) {
      if (port != null) {
        out.line("Metrics are at " + url);
      }
    }

    Monitor monitor() {
      return Objects.requireNonNull(monitor);
    }

    @Override
    public void close() {
      if (port != null) {
        port.close();
      }
      if (monitor != null) {
        monitor.close();
      }
    }
  }
}
