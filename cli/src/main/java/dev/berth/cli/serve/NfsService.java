package dev.berth.cli.serve;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.nfs.NfsOptions;
import dev.berth.bridge.nfs.NfsServer;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.cli.Json;
import dev.berth.cli.Output;
import dev.berth.cli.ProcessOwner;
import dev.berth.cli.Terminal;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/**
 * The NFS side of {@code berth serve}, and the commands that mount it.
 *
 * @param host what clients call this machine, with brackets if it is an IPv6 address
 */
record NfsService(NfsServer server, String host, List<Export> exports) implements AutoCloseable {
  /** Starts serving. If it listens on every address, the commands name the advertised one. */
  static NfsService start(
      ServedVolume volume,
      NfsOptions options,
      String advertised,
      Terminal terminal,
      OperationListener listener) {
    options.exports().forEach(export -> prepare(volume, export, terminal));
    InetSocketAddress address = options.address();
    if (!address.getAddress().isLoopbackAddress()) {
      terminal.warn("NFS beyond loopback is not encrypted, and believes the user ids of its hosts");
    }
    String host =
        address.getAddress().isAnyLocalAddress()
            ? advertised.replaceFirst("^(\\[.*\\]|[^:]*):\\d+$", "$1")
            : ListenAddress.host(address);
    return new NfsService(NfsServer.start(volume, options, listener), host, options.exports());
  }

  void announce(Output out) {
    for (Export export : exports) {
      out.line("");
      out.line("To mount " + export.path() + " over NFS on Linux, or else on macOS:");
      out.line("  " + onLinux(export));
      out.line("  " + onMac(export));
    }
  }

  Json json() {
    List<Json> mounts =
        exports.stream()
            .map(
                export ->
                    new Json()
                        .put("path", export.path().toBytes())
                        .put("linux", onLinux(export))
                        .put("macos", onMac(export)))
            .toList();
    return new Json().put("host", host).put("port", port()).put("exports", mounts);
  }

  @Override
  public void close() {
    server.close();
  }

  /** Makes a missing directory as {@code berth mkdir -p} would, if clients are to write there. */
  private static void prepare(ServedVolume volume, Export export, Terminal terminal) {
    ProcessOwner owner = ProcessOwner.current();
    ServedFileSystem files =
        volume.fileSystem(new Credentials(0, owner.gid(), List.of(), owner.umask()));
    FileId reached = files.root();
    for (Name name : export.path().names()) {
      Optional<FileId> next = files.subdirectory(reached, name);
      if (next.isPresent()) {
        reached = next.get();
      } else if (files.lookup(reached, name).filter(found -> !found.isDirectory()).isPresent()) {
        throw new BerthException(
            Errno.ENOTDIR, "cannot export " + export.path() + ": " + name + " is not a directory");
      } else if (!volume.isReadOnly()
          && export.rules().stream().anyMatch(rule -> rule.terms().writable())) {
        files.mkdirs(export.path(), Attributes.NONE.withUid(owner.uid()).withMode(0777));
        files.sync();
        terminal.warn("made the directory " + export.path() + " to export it");
        return;
      } else {
        terminal.warn(export.path() + " cannot be mounted until it exists");
        return;
      }
    }
  }

  private String onLinux(Export export) {
    String tcp = host.startsWith("[") ? "tcp6" : "tcp";
    return command("proto=" + tcp + ",mountproto=" + tcp + ",nolock", export.path(), "/mnt");
  }

  private String onMac(Export export) {
    return "mkdir -p ~/berth && " + command("tcp,locallocks,resvport", export.path(), "~/berth");
  }

  private String command(String options, VolumePath path, String mountPoint) {
    String source = host + ":" + path;
    String quoted =
        source.matches("[\\w/.:=-]+") ? source : "$'" + source.replace("'", "\\'") + "'";
    String common = "vers=3,port=" + port() + ",mountport=" + port() + ",";
    return "sudo mount -t nfs -o " + common + options + " " + quoted + " " + mountPoint;
  }

  private int port() {
    return server.address().getPort();
  }
}
