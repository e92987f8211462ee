package dev.berth.bridge.nfs.rpc;

import dev.berth.Bytes;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Function;

/**
 * Decodes a message, or fails with {@link XdrException}. It never allocates more than the message
 * holds. Unsigned numbers come in Java's signed types, bit for bit.
 */
public final class XdrReader {
  private final ByteBuffer message;

  public XdrReader(ByteBuffer message) {
    this.message = message;
  }

  public int u32() {
    return holding(Integer.BYTES).getInt();
  }

  public long u64() {
    return holding(Long.BYTES).getLong();
  }

  public boolean bool() {
    return choice(2) == 1;
  }

  /** Reads a number that must end the message. */
  public int lastU32() {
    int value = u32();
    if (message.hasRemaining()) {
      throw new XdrException("the message goes on past its end");
    }
    return value;
  }

  /** Reads an enumeration whose values are from zero to below {@code count}. */
  public int choice(int count) {
    int value = u32();
    if (value < 0 || value >= count) {
      throw new XdrException(Integer.toUnsignedString(value) + " is out of range");
    }
    return value;
  }

  public <T> Optional<T> optional(Function<XdrReader, T> value) {
    return bool() ? Optional.of(value.apply(this)) : Optional.empty();
  }

  /** Reads a string or opaque data that the protocol does not limit. */
  public Bytes opaque() {
    return opaque(Integer.MAX_VALUE);
  }

  public Bytes opaque(int maxBytes) {
    ByteBuffer data = view();
    if (data.remaining() > maxBytes) {
      throw new XdrException(
          "a field has " + data.remaining() + " bytes; the limit is " + maxBytes);
    }
    return Bytes.of(data.array(), data.arrayOffset(), data.arrayOffset() + data.remaining());
  }

  /** Reads opaque data without copying it. */
  public ByteBuffer view() {
    long length = Integer.toUnsignedLong(u32());
    long padded = (length + 3) & ~3L;
    ByteBuffer data = holding(padded).slice(message.position(), (int) length);
    message.position(message.position() + (int) padded);
    return data;
  }

  /** Returns what is left of the message, and leaves it to be read. */
  public ByteBuffer rest() {
    return message.slice();
  }

  private ByteBuffer holding(long bytes) {
    if (message.remaining() < bytes) {
      throw new XdrException("the message ends too soon");
    }
    return message;
  }
}
