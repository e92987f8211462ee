package dev.berth.cli;

import dev.berth.cli.tls.PemKeys;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/** Whether a process's listeners have TLS, and the warning for those that need it. */
public final class Exposure {
  private final Terminal terminal;
  private final Optional<SSLContext> tls;

  /** Reads the certificate, and looks at the listener for other nodes. */
  Exposure(GlobalFlags flags, Terminal terminal) {
    Path certificate = flags.tlsCertificate;
    if (certificate == null && flags.tlsKey != null) {
      throw new UsageException("--tls-key needs --tls-cert, the certificate that it belongs to");
    }
    this.terminal = terminal;
    this.tls =
        certificate == null
            ? Optional.empty()
            : Optional.of(
                PemKeys.context(
                    certificate,
                    Objects.requireNonNullElse(flags.tlsKey, certificate),
                    InstantSource.system(),
                    terminal::warn));
    if (flags.advertise != null && !flags.readOnly) {
      lookUp(flags.advertise).ifPresent(address -> check("--advertise", address));
    }
  }

  public Optional<SSLContext> tls() {
    return tls;
  }

  /** Warns if the listener that a flag asks for can be overheard. */
  public void check(String flag, InetAddress address) {
    if (tls.isEmpty() && !address.isLoopbackAddress()) {
      terminal.warn(
          flag
              + " is listening beyond loopback without TLS: the network can read its traffic; give"
              + " --tls-cert and --tls-key");
    }
  }

  private static Optional<InetAddress> lookUp(String advertised) {
    try {
      return Optional.of(InetAddress.getByName(advertised.replaceFirst(":\\d+$", "")))
          .filter(address -> !address.isAnyLocalAddress());
    } catch (UnknownHostException e) {
      // Opening the volume refuses this, as it does a wildcard.
      return Optional.empty();
    }
  }
}
