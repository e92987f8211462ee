package dev.berth.bridge.nfs.rpc;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Optional;

/** One call of a procedure. Immutable. */
public final class Call {
  /** The start of the arguments is enough to tell calls with one transaction id apart. */
  private static final int TELLING_BYTES = 1024;

  private final InetSocketAddress client;
  private final int xid;
  private final int procedure;
  private final Optional<Identity> identity;
  private final ByteBuffer arguments;

  Call(
      InetSocketAddress client,
      int xid,
      int procedure,
      Optional<Identity> identity,
      ByteBuffer arguments) {
    this.client = client;
    this.xid = xid;
    this.procedure = procedure;
    this.identity = identity;
    this.arguments = arguments;
  }

  public InetSocketAddress client() {
    return client;
  }

  /** Returns the client's address as text. */
  public String host() {
    return client.getAddress().getHostAddress();
  }

  int xid() {
    return xid;
  }

  public int procedure() {
    return procedure;
  }

  /** Returns whom the call is for. It is empty for AUTH_NONE. */
  public Optional<Identity> identity() {
    return identity;
  }

  /** Returns a new reader, at the start of the arguments. */
  public XdrReader arguments() {
    return new XdrReader(arguments.duplicate());
  }

  /**
   * Returns a number that a retransmission shares with its call, and no other call does. The
   * client's port is left out, since a new connection may have another.
   */
  public long fingerprint() {
    XdrWriter facts = new XdrWriter().opaque(client.getAddress().getAddress());
    facts.u32(xid).u32(procedure).optional(identity, user -> facts.u32(user.uid()).u32(user.gid()));
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(facts.u32(arguments.limit()).toArray());
      digest.update(arguments.slice(0, Math.min(arguments.limit(), TELLING_BYTES)));
      return ByteBuffer.wrap(digest.digest()).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }
}
