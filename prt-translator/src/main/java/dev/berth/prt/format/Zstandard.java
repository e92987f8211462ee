package dev.berth.prt.format;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;

/** Zstandard with a few shared contexts: making one costs more than compressing a small file. */
final class Zstandard {
  private static final int LEVEL = 1;
  private static final int BELIEVED_BYTES = 16 << 20;
  private static final int KEPT = 4 * Runtime.getRuntime().availableProcessors();
  private static final Queue<Compressor> COMPRESSORS = new ArrayBlockingQueue<>(KEPT);
  private static final Queue<ZstdDecompressCtx> DECOMPRESSORS = new ArrayBlockingQueue<>(KEPT);

  private Zstandard() {}

  /** A context with room for its output, for one thread until it is closed. */
  static final class Compressor implements AutoCloseable {
    /** Enough for a block of file data. */
    private static final int KEPT_BYTES = 260 << 10;

    private final ZstdCompressCtx context = new ZstdCompressCtx().setLevel(LEVEL);
    private final byte[] kept = new byte[KEPT_BYTES];

    /** Returns bytes that are valid until this is used again or closed. */
    ByteBuffer compress(byte[] raw, int offset, int length) {
      int bound = (int) Zstd.compressBound(length);
      byte[] packed = bound <= kept.length ? kept : new byte[bound];
      return ByteBuffer.wrap(
          packed, 0, context.compressByteArray(packed, 0, bound, raw, offset, length));
    }

    @Override
    public void close() {
      if (!COMPRESSORS.offer(this)) {
        context.close();
      }
    }
  }

  static Compressor compressor() {
    Compressor kept = COMPRESSORS.poll();
    return kept != null ? kept : new Compressor();
  }

  /** Tests a large claim by a dry run, so that a false one is given no memory. */
  static boolean mayYield(Slice packed, int rawLength) {
    if (rawLength <= BELIEVED_BYTES) {
      return true;
    }
    try (InputStream raw =
        new ZstdInputStreamNoFinalizer(
            new ByteArrayInputStream(packed.array(), packed.from(), packed.length()))) {
      raw.skipNBytes(rawLength);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Decompresses, and returns whether that filled {@code raw} exactly. */
  static boolean decompress(Slice packed, byte[] raw) {
    ZstdDecompressCtx kept = DECOMPRESSORS.poll();
    ZstdDecompressCtx context = kept != null ? kept : new ZstdDecompressCtx();
    try {
      return context.decompressByteArray(
              raw, 0, raw.length, packed.array(), packed.from(), packed.length())
          == raw.length;
    } catch (ZstdException e) {
      return false;
    } finally {
      if (!DECOMPRESSORS.offer(context)) {
        context.close();
      }
    }
  }
}
