package dev.berth.bridge.nfs;

import dev.berth.bridge.nfs.export.Export;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/**
 * How to serve NFS.
 *
 * @param address where to listen; port 0 takes a free one
 * @param clientTimeout how long a client may take to send one call or to receive one reply
 * @param register whether to register with this machine's portmapper, if it has one
 */
public record NfsOptions(
    InetSocketAddress address, List<Export> exports, Duration clientTimeout, boolean register) {
  public NfsOptions {
    exports = List.copyOf(exports);
  }
}
