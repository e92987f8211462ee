package dev.berth.lease;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;

/**
 * One process on a volume.
 *
 * @param node a random number that is this process's alone
 * @param address where other nodes reach it, as {@code host:port}
 * @param description says to a person which process it is
 */
public record Peer(long node, String address, String description) {
  public static Peer read(Decoder in) {
    return new Peer(in.u64(), in.text(), in.text());
  }

  public void write(Encoder out) {
    out.u64(node).text(address).text(description);
  }

  /** Returns text that is safe to show, whatever the peer has called itself. */
  @Override
  public String toString() {
    return Bytes.utf8(description + " at " + address).toString();
  }
}
