package dev.berth.bridge.nfs.rpc;

import dev.berth.Bytes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;

/** Encodes a message. Not thread-safe, but a finished one may be sent by several threads. */
public final class XdrWriter {
  static final int LAST_FRAGMENT = 1 << 31;

  private static final int SLACK_BYTES = 256;

  private ByteBuffer message = ByteBuffer.allocate(SLACK_BYTES);

  public XdrWriter u32(int value) {
    room(Integer.BYTES).putInt(value);
    return this;
  }

  public XdrWriter u64(long value) {
    room(Long.BYTES).putLong(value);
    return this;
  }

  public XdrWriter bool(boolean value) {
    return u32(value ? 1 : 0);
  }

  public <T> XdrWriter optional(Optional<T> value, Consumer<T> write) {
    bool(value.isPresent());
    value.ifPresent(write);
    return this;
  }

  /** Writes a string or opaque data, with its length. */
  public XdrWriter opaque(Bytes data) {
    return opaque(data.toArray());
  }

  public XdrWriter opaque(byte[] data) {
    u32(data.length);
    int padding = -data.length & 3;
    room(data.length + padding).put(data).put(new byte[padding]);
    return this;
  }

  public int size() {
    return message.position();
  }

  int capacity() {
    return message.capacity();
  }

  /** Takes back all that was written since the message had this size. */
  public XdrWriter rewind(int size) {
    message.position(size);
    return this;
  }

  public byte[] toArray() {
    return Arrays.copyOf(message.array(), size());
  }

  /** Sends the message as a record of one fragment. */
  void sendTo(OutputStream stream) throws IOException {
    stream.write(ByteBuffer.allocate(Integer.BYTES).putInt(LAST_FRAGMENT | size()).array());
    stream.write(message.array(), 0, size());
  }

  private ByteBuffer room(int bytes) {
    if (message.remaining() < bytes) {
      int capacity = Math.max(2 * message.capacity(), size() + bytes + SLACK_BYTES);
      message = ByteBuffer.allocate(capacity).put(message.flip());
    }
    return message;
  }
}
