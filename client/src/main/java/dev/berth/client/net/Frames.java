package dev.berth.client.net;

import dev.berth.Bytes;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;

/**
 * Authenticated messages on a link: {@code length:4 kind:1 id:8 body mac:32}.
 *
 * <p>The MAC covers the frame and its number, under a key that serves one direction of one
 * connection. So no frame can be altered, left out, replayed or reflected. Only TLS encrypts.
 */
final class Frames {
  static final int HEADER_BYTES = 13;

  /** The order is part of the protocol. */
  enum Kind {
    REQUEST,
    RESPONSE,
    /** The request was not given to the handler. The body says why. */
    REFUSED,
    /** The handler gave no response that could be sent. The body says why. */
    FAILED,
    PING,
    PONG
  }

  record Frame(Kind kind, long id, Bytes body) {}

  private static final Kind[] KINDS = Kind.values();

  private final Link link;
  private final Mac sending;
  private final Mac receiving;
  private long sent;
  private long received;

  Frames(Link link, byte[] sendingKey, byte[] receivingKey) {
    this.link = link;
    this.sending = Hmac.keyed(sendingKey);
    this.receiving = Hmac.keyed(receivingKey);
  }

  @SuppressWarnings("EnumOrdinal")
  void write(Kind kind, long id, Bytes body) {
    int end = HEADER_BYTES + body.length();
    ByteBuffer frame = ByteBuffer.allocate(end + Hmac.BYTES);
    frame.putInt(body.length()).put((byte) kind.ordinal()).putLong(id);
    body.copyTo(frame.array(), HEADER_BYTES);
    sending.update(frame.array(), 0, end);
    link.write(frame.put(end, sending.doFinal(number(sent++))).array());
  }

  /** Reads one frame. */
  void read(Link.Step<Frame> next) {
    link.expect(
        HEADER_BYTES,
        header -> {
          int length = ByteBuffer.wrap(header).getInt();
          if (length < 0 || length > Network.MAX_MESSAGE_BYTES) {
            throw new ProtocolException("a message is over the size limit");
          }
          link.expect(length + Hmac.BYTES, rest -> next.accept(verify(header, rest)));
        });
  }

  private Frame verify(byte[] header, byte[] rest) throws ProtocolException {
    int length = rest.length - Hmac.BYTES;
    receiving.update(header);
    receiving.update(rest, 0, length);
    byte[] mac = receiving.doFinal(number(received++));
    if (!MessageDigest.isEqual(mac, Arrays.copyOfRange(rest, length, rest.length))) {
      throw new ProtocolException("a message was altered on its way");
    }
    ByteBuffer fields = ByteBuffer.wrap(header).position(Integer.BYTES);
    int kind = Byte.toUnsignedInt(fields.get());
    if (kind >= KINDS.length) {
      throw new ProtocolException("a message is of unknown kind " + kind);
    }
    return new Frame(KINDS[kind], fields.getLong(), Bytes.of(rest, 0, length));
  }

  private static byte[] number(long count) {
    return ByteBuffer.allocate(Long.BYTES).putLong(count).array();
  }
}
