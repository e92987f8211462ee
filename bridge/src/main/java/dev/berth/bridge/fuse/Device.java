package dev.berth.bridge.fuse;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** An open {@code /dev/fuse}. */
final class Device implements Channel {
  private static final short POLLIN = 1;

  private final int descriptor;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** The calls under way, plus one until {@link #close}. The last one out closes the descriptor. */
  private final AtomicInteger users = new AtomicInteger(1);

  /** A {@code struct pollfd}. Nobody reads its result, so all threads may share it. */
  private final Memory interest = new Memory(8);

  Device(int descriptor) {
    this.descriptor = descriptor;
    interest.setInt(0, descriptor);
    interest.setShort(4, POLLIN);
  }

  /** After the close this may look at another file, which for a hint does no harm. */
  @Override
  public boolean hasRequest() {
    return Libc.poll(Pointer.nativeValue(interest), 1, 0) > 0;
  }

  @Override
  public boolean receive(ByteBuffer request) {
    if (!enter()) {
      return false;
    }
    try {
      while (true) {
        long length = Libc.read(descriptor, request.clear(), request.capacity());
        if (length >= 0) {
          request.limit((int) length);
          return true;
        }
        switch (Libc.errno()) {
          case Errors.EINTR, Errors.EAGAIN, Errors.ENOENT -> {}
          case Errors.ENODEV -> {
            return false;
          }
          default -> throw Libc.failure("read from /dev/fuse");
        }
      }
    } finally {
      leave();
    }
  }

  @Override
  public void send(ByteBuffer message) {
    if (!enter()) {
      return;
    }
    try {
      // ENOENT: the request was aborted, or the kernel has dropped what a notification names.
      if (Libc.write(descriptor, message, message.remaining()) < 0
          && Libc.errno() != Errors.ENOENT
          && Libc.errno() != Errors.ENODEV) {
        throw Libc.failure("write to /dev/fuse");
      }
    } finally {
      leave();
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      leave();
    }
  }

  private boolean enter() {
    return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  private void leave() {
    if (users.decrementAndGet() == 0) {
      Libc.close(descriptor);
    }
  }
}
