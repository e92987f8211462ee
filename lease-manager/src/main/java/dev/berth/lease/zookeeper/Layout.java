package dev.berth.lease.zookeeper;

import dev.berth.Bytes;
import dev.berth.lease.LeaseManager.Member;
import dev.berth.lease.Peer;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import java.util.HexFormat;

/**
 * The znodes of one volume.
 *
 * <pre>
 * ROOT                    written when a session is found to have ended without leaving
 * ROOT/nodes/NODE         ephemeral: a {@link Member}, written at each renewal
 * ROOT/joined/NODE        made with that znode, and outlasts it unless the node leaves
 * ROOT/leases/DIRECTORY   ephemeral: the {@link Peer} that leads it
 * </pre>
 */
record Layout(String root) {
  /**
   * ZooKeeper ends a session with one transaction that lists all its znodes. Servers cannot pass on
   * one that is over {@code jute.maxbuffer}, 1 MiB by default, and the ensemble would stop.
   */
  private static final int MAX_SESSION_PATH_BYTES = 1_000_000;

  String nodes() {
    return root + "/nodes";
  }

  String joined() {
    return root + "/joined";
  }

  String leases() {
    return root + "/leases";
  }

  String node(String name) {
    return nodes() + "/" + name;
  }

  String joined(String name) {
    return joined() + "/" + name;
  }

  String lease(DirectoryId directory) {
    return leases() + "/" + directory;
  }

  /** Returns how many leases one session may hold. */
  int maxLeases() {
    return MAX_SESSION_PATH_BYTES / (Integer.BYTES + lease(DirectoryId.builtIn(0)).length());
  }

  static String name(Peer peer) {
    return HexFormat.of().toHexDigits(peer.node());
  }

  static byte[] encode(Peer peer) {
    Encoder out = new Encoder();
    peer.write(out);
    return out.toBytes().toArray();
  }

  static byte[] encode(Member member) {
    Encoder out = new Encoder();
    member.peer().write(out);
    return out.number(member.leases()).toBytes().toArray();
  }

  Peer peer(Bytes data) {
    return Peer.read(new Decoder(data, leases()));
  }

  Member member(Bytes data) {
    Decoder in = new Decoder(data, nodes());
    return new Member(Peer.read(in), in.count());
  }
}
