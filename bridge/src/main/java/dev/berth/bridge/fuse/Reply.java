package dev.berth.bridge.fuse;

import dev.berth.Bytes;
import dev.berth.client.serving.OperationListener.Outcome;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A thread's buffer for replies and notifications. It grows to fit, and is empty once sent. */
final class Reply {
  private static final int HEADER_BYTES = 16;
  private static final int FIRST_CAPACITY = 8192;

  private ByteBuffer bytes = allocate(FIRST_CAPACITY).position(HEADER_BYTES);
  private int errno;

  /** Returns the length so far, without the header. */
  int length() {
    return bytes.position() - HEADER_BYTES;
  }

  Reply u16(int value) {
    room(Short.BYTES).putShort((short) value);
    return this;
  }

  Reply u32(int value) {
    room(Integer.BYTES).putInt(value);
    return this;
  }

  Reply u64(long value) {
    room(Long.BYTES).putLong(value);
    return this;
  }

  Reply zeros(int count) {
    for (int i = 0; i < count; i++) {
      room(1).put((byte) 0);
    }
    return this;
  }

  Reply bytes(byte[] source, int length) {
    room(length).put(source, 0, length);
    return this;
  }

  Reply bytes(Bytes source) {
    return bytes(source.toArray(), source.length());
  }

  /** Makes the reply an error, in place of all that it held. */
  Reply fail(int errno) {
    this.errno = errno;
    bytes.position(HEADER_BYTES);
    return this;
  }

  Outcome outcome() {
    return switch (errno) {
      case 0 -> Outcome.OK;
      case Errors.EIO, Errors.ENOSPC, Errors.ENOTCONN -> Outcome.FAILED;
      default -> Outcome.REFUSED;
    };
  }

  void clear() {
    bytes.clear().position(HEADER_BYTES);
    errno = 0;
  }

  void answer(Channel channel, long unique) {
    send(channel, -errno, unique);
  }

  void notify(Channel channel, int code) {
    send(channel, code, 0);
  }

  private void send(Channel channel, int status, long unique) {
    try {
      bytes.flip();
      channel.send(bytes.putInt(0, bytes.limit()).putInt(4, status).putLong(8, unique));
    } finally {
      clear();
    }
  }

  private ByteBuffer room(int count) {
    if (bytes.remaining() < count) {
      bytes = allocate(Math.max(bytes.position() + count, 2 * bytes.position())).put(bytes.flip());
    }
    return bytes;
  }

  private static ByteBuffer allocate(int capacity) {
    return ByteBuffer.allocateDirect(capacity).order(ByteOrder.nativeOrder());
  }
}
