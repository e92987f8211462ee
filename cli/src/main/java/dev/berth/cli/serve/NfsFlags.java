package dev.berth.cli.serve;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsOptions;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.cli.UsageException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code serve} that concern NFS. */
final class NfsFlags {
  private static final String DEFAULT_ADDRESS = "127.0.0.1:2049";
  private static final String DEFAULT_EXPORT = "/=127.0.0.1(rw) ::1(rw)";

  @Option(
      names = "--nfs",
      arity = "0..1",
      fallbackValue = DEFAULT_ADDRESS,
      paramLabel = "HOST:PORT",
      description = "Serve NFSv3 too. Alone, it means " + DEFAULT_ADDRESS + ".")
  @Nullable String address;

  @Option(
      names = "--nfs-export",
      paramLabel = "PATH=HOSTS(OPTIONS)",
      description =
          "Who may mount what, as in exports(5). May be repeated. Default: " + DEFAULT_EXPORT + ".")
  List<Bytes> exports = new ArrayList<>();

  @Option(names = "--nfs-no-portmapper", description = "Do not register with the local portmapper.")
  boolean noPortmapper;

  /** Returns nothing if NFS is off. Fails with {@link UsageException}. */
  Optional<NfsOptions> options(Duration clientTimeout) {
    if (address == null) {
      if (!exports.isEmpty()) {
        throw new UsageException("--nfs-export needs --nfs, which turns NFS on");
      }
      return Optional.empty();
    }
    try {
      return Optional.of(
          new NfsOptions(
              ListenAddress.parse("--nfs", address),
              Export.parse(exports.isEmpty() ? List.of(Bytes.utf8(DEFAULT_EXPORT)) : exports),
              clientTimeout,
              !noPortmapper));
    } catch (BerthException e) {
      throw new UsageException("--nfs-export " + e.getMessage());
    }
  }
}
