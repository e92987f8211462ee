package dev.berth.bridge.fuse;

import java.nio.ByteBuffer;

/** The connection to the kernel, a whole message at a time. Buffers are direct. Thread-safe. */
interface Channel extends AutoCloseable {
  /**
   * Waits for a request, and leaves it between the buffer's start and its limit.
   *
   * @return false once the connection has ended
   */
  boolean receive(ByteBuffer request);

  /** Returns whether a request is waiting. It is only a hint, since another thread may take it. */
  boolean hasRequest();

  /**
   * Sends a reply or a notification. One that comes too late to matter is dropped. A notification
   * has taken effect when this returns, and may have to wait for the replies to other requests.
   */
  void send(ByteBuffer message);

  @Override
  void close();
}
