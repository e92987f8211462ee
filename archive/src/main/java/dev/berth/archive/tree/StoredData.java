package dev.berth.archive.tree;

import dev.berth.client.Content;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/**
 * The data of a file in a volume. Holes are narrowed to whole sectors, since neither a disk nor a
 * tar file can hold a finer one.
 */
public final class StoredData implements SparseData {
  private static final long SECTOR = 512;

  private final Content content;
  private InputStream stream = InputStream.nullInputStream();
  private long streamAt;
  private long streamEnd;

  public StoredData(Content content) {
    this.content = content;
  }

  @Override
  public long size() {
    return content.size();
  }

  @Override
  public long nextData(long offset) {
    long data = content.nextData(offset);
    return data >= size() ? size() : Math.max(offset, data & -SECTOR);
  }

  @Override
  public long nextHole(long offset) {
    long end = offset;
    do {
      end = (content.nextHole(content.nextData(end)) + SECTOR - 1) & -SECTOR;
    } while (end < size() && nextData(end) == end);
    return Math.min(end, size());
  }

  @Override
  public void read(long offset, byte[] bytes, int length) {
    if (offset != streamAt || offset == streamEnd) {
      close();
      streamEnd = nextHole(offset);
      stream = content.stream(offset, streamEnd - offset);
    }
    try {
      if (stream.readNBytes(bytes, 0, length) != length) {
        throw new IllegalStateException("stored content ended before its size");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    streamAt = offset + length;
  }

  @Override
  public void close() {
    try {
      stream.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
