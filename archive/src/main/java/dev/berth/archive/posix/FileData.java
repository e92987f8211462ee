package dev.berth.archive.posix;

import static dev.berth.archive.posix.Libc.check;

import java.io.InputStream;
import java.io.OutputStream;

/** The bytes of an open file. It is valid while its {@link Descriptor} is open. */
public final class FileData {
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;

  private final int file;

  FileData(int file) {
    this.file = file;
  }

  /** Fills the start of {@code bytes}, and returns false if the file ends too soon for that. */
  public boolean read(long position, byte[] bytes, int length) {
    NativeBuffer buffer = NativeBuffer.get();
    for (int done = 0; done < length; ) {
      int wanted = Math.min(length - done, NativeBuffer.BYTES);
      int count = (int) check(Libc.pread(file, buffer.address, wanted, position + done), "read");
      if (count == 0) {
        return false;
      }
      buffer.bytes.get(0, bytes, done, count);
      done += count;
    }
    return true;
  }

  public void write(long position, byte[] bytes, int offset, int length) {
    NativeBuffer buffer = NativeBuffer.get();
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, NativeBuffer.BYTES);
      buffer.bytes.put(0, bytes, offset + done, count);
      done += (int) check(Libc.pwrite(file, buffer.address, count, position + done), "write");
    }
  }

  public void truncate(long size) {
    check(Libc.ftruncate(file, size), "set the size");
  }

  /** Returns where the next data starts, or the largest long if only a hole follows. */
  public long nextData(long position) {
    long found = Libc.lseek(file, position, SEEK_DATA);
    if (Libc.failed(found, PosixException.ENXIO)) {
      return Long.MAX_VALUE;
    }
    return Libc.failed(found, PosixException.EINVAL) ? position : check(found, "find data");
  }

  /** Returns where the next hole starts, or the largest long if the file system cannot tell. */
  public long nextHole(long position) {
    long found = Libc.lseek(file, position, SEEK_HOLE);
    return Libc.failed(found, PosixException.ENXIO) || Libc.failed(found, PosixException.EINVAL)
        ? Long.MAX_VALUE
        : check(found, "find a hole");
  }

  /** Reads on from the descriptor's own position, which suits a pipe too. */
  public InputStream input() {
    return new InputStream() {
      @Override
      public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] bytes, int offset, int length) {
        NativeBuffer buffer = NativeBuffer.get();
        long count = Libc.read(file, buffer.address, Math.min(length, NativeBuffer.BYTES));
        buffer.bytes.get(0, bytes, offset, (int) check(count, "read"));
        return count == 0 && length > 0 ? -1 : (int) count;
      }
    };
  }

  /** Writes on from the descriptor's own position. */
  public OutputStream output() {
    return new OutputStream() {
      @Override
      public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) {
        NativeBuffer buffer = NativeBuffer.get();
        for (int done = 0; done < length; ) {
          int count = Math.min(length - done, NativeBuffer.BYTES);
          buffer.bytes.put(0, bytes, offset + done, count);
          done += (int) check(Libc.write(file, buffer.address, count), "write");
        }
      }
    };
  }
}
