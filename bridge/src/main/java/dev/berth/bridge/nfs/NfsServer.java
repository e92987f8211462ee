package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.rpc.Limits;
import dev.berth.bridge.nfs.rpc.Portmapper;
import dev.berth.bridge.nfs.rpc.Program;
import dev.berth.bridge.nfs.rpc.RpcServer;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import java.net.InetSocketAddress;
import java.util.List;

/** Serves NFS and MOUNT on one TCP port, for a volume that it does not own. Thread-safe. */
public final class NfsServer implements AutoCloseable {
  private static final int MAX_CALL_BYTES = FileData.MAX_TRANSFER_BYTES + (4 << 10);
  private static final int MAX_CONNECTIONS = 1024;

  private final RpcServer rpc;
  private final Portmapper entries;

  private NfsServer(RpcServer rpc, Portmapper entries) {
    this.rpc = rpc;
    this.entries = entries;
  }

  /** Returns once the port is open. Fails with EBUSY if it cannot be had. */
  public static NfsServer start(
      ServedVolume volume, NfsOptions options, OperationListener listener) {
    Handles handles = Handles.of(volume);
    Shares shares = new Shares(options.exports(), volume.isReadOnly());
    List<Program> programs =
        List.of(
            new NfsProgram(volume, shares, handles, listener),
            new MountProgram(volume, shares, handles));
    Limits limits = new Limits(MAX_CALL_BYTES, MAX_CONNECTIONS, options.clientTimeout());
    RpcServer rpc = RpcServer.start(options.address(), programs, limits);
    List<Program> advertised = options.register() ? programs : List.of();
    return new NfsServer(rpc, Portmapper.register(advertised, rpc.address().getPort()));
  }

  /** Returns where it listens, with the port that it was given. */
  public InetSocketAddress address() {
    return rpc.address();
  }

  /** Closes the port, and gives the calls under way 30 seconds to be answered. */
  @Override
  public void close() {
    entries.close();
    rpc.close();
  }
}
