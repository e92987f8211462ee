package dev.berth.archive.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;

/** How a tar stream is compressed. */
public enum Compression {
  NONE,
  GZIP,
  ZSTD;

  private static final int BUFFER_BYTES = 128 << 10;

  /** Returns what a file's name promises, or nothing if it is not a tar file's. */
  public static Optional<Compression> ofFileName(Bytes path) {
    String name = new String(path.toArray(), ISO_8859_1);
    if (name.endsWith(".tar.gz") || name.endsWith(".tgz")) {
      return Optional.of(GZIP);
    }
    if (name.endsWith(".tar.zst") || name.endsWith(".tzst")) {
      return Optional.of(ZSTD);
    }
    return name.endsWith(".tar") ? Optional.of(NONE) : Optional.empty();
  }

  OutputStream compress(OutputStream out) throws IOException {
    return new BufferedOutputStream(
        switch (this) {
          case NONE -> out;
          case GZIP -> new GZIPOutputStream(out, BUFFER_BYTES);
          case ZSTD -> new ZstdOutputStreamNoFinalizer(out).setChecksum(true);
        },
        BUFFER_BYTES);
  }

  /** Tells the compression from the first bytes, and undoes it. */
  static InputStream decompress(InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(raw, BUFFER_BYTES);
    in.mark(Header.BYTES);
    byte[] start = Arrays.copyOf(in.readNBytes(Header.BYTES), Header.BYTES);
    in.reset();
    if (new Header(start).isIntact()) {
      return in; // The first member's name may look like any magic number.
    }
    String magic = HexFormat.of().formatHex(start, 0, 4);
    InputStream plain;
    if (magic.startsWith("1f8b")) {
      plain =
          GzipCompressorInputStream.builder()
              .setInputStream(in)
              .setDecompressConcatenated(true)
              .get();
    } else if (magic.matches("28b52ffd|5.2a4d18")) { // A frame, or one to skip as pzstd writes.
      plain = new ZstdInputStreamNoFinalizer(in);
    } else if (magic.startsWith("425a68")) {
      plain = new BZip2CompressorInputStream(in, true);
    } else if (magic.equals("fd377a58")) {
      throw new BerthException(Errno.ENOTSUP, "xz is not supported; pipe it in through 'xz -dc'");
    } else {
      return in;
    }
    return new BufferedInputStream(plain, BUFFER_BYTES);
  }
}
