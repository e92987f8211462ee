package dev.berth.client.cluster;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.lease.Peer;
import dev.berth.prt.runtime.Futures;

/** The error for a node that is alive but cannot be talked to. */
final class Unreachable {
  private Unreachable() {}

  static BerthException error(String role, Peer peer, Throwable failure) {
    return new BerthException(
        Errno.EIO,
        role
            + ", "
            + peer
            + ", is alive but cannot be reached ("
            + Bytes.utf8(String.valueOf(Futures.cause(failure).getMessage()))
            + "); start every node with --advertise and an address that the others can reach",
        failure);
  }
}
