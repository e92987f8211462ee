package dev.berth.bridge.fuse;

import dev.berth.Bytes;
import dev.berth.client.Name;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A thread's buffer for requests: a header, then arguments that are taken in order. */
final class Request {
  static final int HEADER_BYTES = 40;

  /** The most data in one read or write. */
  static final int MAX_DATA_BYTES = 1 << 20;

  private final ByteBuffer bytes =
      ByteBuffer.allocateDirect(MAX_DATA_BYTES + 4096).order(ByteOrder.nativeOrder());

  /** Waits for the next request. Returns false once the connection has ended. */
  boolean receive(Channel channel) {
    if (!channel.receive(bytes)) {
      return false;
    }
    bytes.position(HEADER_BYTES);
    return true;
  }

  Opcode opcode() {
    return Opcode.of(bytes.getInt(4));
  }

  /** Returns the number that the reply must carry. */
  long unique() {
    return bytes.getLong(8);
  }

  /** Returns the file that the request is about; for a request with a name, its directory. */
  long node() {
    return bytes.getLong(16);
  }

  int uid() {
    return bytes.getInt(24);
  }

  int gid() {
    return bytes.getInt(28);
  }

  /** Returns the calling thread, or zero if it is in a namespace that this process cannot see. */
  int pid() {
    return bytes.getInt(32);
  }

  int u32() {
    return bytes.getInt();
  }

  long u64() {
    return bytes.getLong();
  }

  Request skip(int count) {
    bytes.position(bytes.position() + count);
    return this;
  }

  void copyTo(byte[] target, int length) {
    bytes.get(target, 0, length);
  }

  Bytes bytes(int length) {
    byte[] copy = new byte[length];
    bytes.get(copy);
    return Bytes.of(copy);
  }

  /** Takes a string that ends with NUL. */
  Bytes string() {
    int length = 0;
    while (bytes.get(bytes.position() + length) != 0) {
      length++;
    }
    Bytes string = bytes(length);
    skip(1);
    return string;
  }

  Name name() {
    return new Name(string());
  }
}
