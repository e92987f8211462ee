package dev.berth.client.net;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.berth.Bytes;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.function.Consumer;
import javax.crypto.Mac;

/**
 * How two nodes prove to each other that they know the volume's secret, in one round trip.
 *
 * <pre>
 * caller:   hello = "BRTH" version:4 node:8 nonce:32    the node that it wants
 * listener: hello, proof                                the node that it is
 * caller:   proof, frames...
 * </pre>
 *
 * Proofs and keys are HMACs of both hellos, the TLS certificate if there is one, and a label. A
 * hello has this form in every version, so that a mismatch can be named. Until a peer has proved
 * itself, it chooses the size of nothing.
 */
final class Handshake {
  static final int VERSION = 1;
  static final int HELLO_BYTES = 48;
  private static final int MAGIC = 0x42525448;
  private static final int VERSION_AT = 4;
  private static final int NODE_AT = 8;
  private static final SecureRandom NONCES = new SecureRandom();

  private final Link link;
  private final Secret secret;
  private final long node;
  private final Link.Owner owner;
  private final byte[] mine = new byte[HELLO_BYTES];

  /** Prepares a handshake in which {@code node} is the one that listens. */
  Handshake(Link link, Secret secret, long node, Link.Owner owner) {
    this.link = link;
    this.secret = secret;
    this.node = node;
    this.owner = owner;
    NONCES.nextBytes(mine);
    ByteBuffer.wrap(mine).putInt(MAGIC).putInt(VERSION).putLong(node);
  }

  void call(Consumer<Frames> done) {
    link.write(mine);
    link.expect(
        HELLO_BYTES,
        theirs -> {
          check(theirs);
          byte[] binding = link.binding();
          withSecret(key -> checkListener(new Transcript(key, mine, theirs, binding), done));
        });
  }

  void answer(Consumer<Frames> done) {
    link.expect(
        HELLO_BYTES,
        theirs -> {
          checkMagic(theirs);
          link.write(mine);
          try {
            check(theirs);
          } catch (ProtocolException mismatch) {
            // The caller learns what is wrong from this node's hello.
            link.finish();
            return;
          }
          byte[] binding = link.binding();
          withSecret(key -> checkCaller(new Transcript(key, theirs, mine, binding), done));
        });
  }

  private void checkListener(Transcript both, Consumer<Frames> done) {
    link.expect(
        Hmac.BYTES,
        proof -> {
          both.verify("listener proof", proof);
          link.write(both.derive("caller proof"));
          done.accept(new Frames(link, both.derive("caller key"), both.derive("listener key")));
        });
  }

  private void checkCaller(Transcript both, Consumer<Frames> done) {
    link.write(both.derive("listener proof"));
    link.expect(
        Hmac.BYTES,
        proof -> {
          both.verify("caller proof", proof);
          done.accept(new Frames(link, both.derive("listener key"), both.derive("caller key")));
        });
  }

  private void withSecret(Consumer<Bytes> next) {
    secret.fetch(
        next, e -> owner.broken(new IOException("the volume's secret is not at hand: " + e, e)));
  }

  private void check(byte[] hello) throws ProtocolException {
    checkMagic(hello);
    int version = ByteBuffer.wrap(hello).getInt(VERSION_AT);
    if (version != VERSION) {
      throw new ProtocolException(
          "it speaks protocol version %d and this node version %d; run one release on all nodes"
              .formatted(version, VERSION));
    }
    if (ByteBuffer.wrap(hello).getLong(NODE_AT) != node) {
      throw new ProtocolException("another node listens there");
    }
  }

  private static void checkMagic(byte[] hello) throws ProtocolException {
    if (ByteBuffer.wrap(hello).getInt() != MAGIC) {
      throw new ProtocolException("what listens there is not a Berth node");
    }
  }

  private static final class Transcript {
    private final Mac mac;
    private final byte[] caller;
    private final byte[] listener;
    private final byte[] binding;

    Transcript(Bytes secret, byte[] caller, byte[] listener, byte[] binding) {
      this.mac = Hmac.keyed(secret.toArray());
      this.caller = caller;
      this.listener = listener;
      this.binding = binding;
    }

    byte[] derive(String label) {
      mac.update(caller);
      mac.update(listener);
      mac.update(binding);
      return mac.doFinal(label.getBytes(US_ASCII));
    }

    void verify(String label, byte[] proof) throws ProtocolException {
      if (!MessageDigest.isEqual(derive(label), proof)) {
        throw new ProtocolException("it does not have this volume's secret");
      }
    }
  }
}
