package dev.berth.archive.posix;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * A thread's memory for what the kernel reads and fills. JNA would copy the whole of a Java array
 * into and out of each call, however little of it is used.
 */
final class NativeBuffer {
  static final int BYTES = 256 << 10;

  private static final ThreadLocal<NativeBuffer> MINE = ThreadLocal.withInitial(NativeBuffer::new);

  final ByteBuffer bytes = ByteBuffer.allocateDirect(BYTES).order(ByteOrder.nativeOrder());
  final long address = Pointer.nativeValue(Native.getDirectBufferPointer(bytes));

  private NativeBuffer() {}

  static NativeBuffer get() {
    return MINE.get();
  }

  byte[] copy(long length) {
    byte[] copy = new byte[(int) length];
    bytes.get(0, copy);
    return copy;
  }
}
