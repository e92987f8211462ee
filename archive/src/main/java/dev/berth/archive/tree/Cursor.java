package dev.berth.archive.tree;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.zip.CRC32C;

/**
 * Moves through a file one run at a time: a hole, or a buffer of data. Copying and comparing are
 * written once, here, for local files, tar members and stored content. Not thread-safe.
 */
public final class Cursor implements AutoCloseable {
  /** The longest run of data. */
  public static final int RUN_BYTES = 256 << 10;

  /** Hears of each run as it is loaded. It may wait, or throw to end the work. */
  public interface Meter {
    void loaded(long length, boolean hole);
  }

  /** Takes the data of a copy. */
  public interface Sink {
    void write(long position, byte[] bytes, int offset, int length);
  }

  private final SparseData data;
  private final Meter meter;
  private final byte[] buffer;
  private final CRC32C checksum = new CRC32C();
  private boolean jumped;

  private long position;
  private long runStart;
  private long runEnd;
  private boolean inHole;
  private long dataEnd;

  public Cursor(SparseData data, Meter meter) {
    this.data = data;
    this.meter = meter;
    buffer = new byte[(int) Math.min(data.size(), RUN_BYTES)];
  }

  public long size() {
    return data.size();
  }

  public long position() {
    return position;
  }

  /** Starts at an offset, since what lies before it is known to be in place. */
  public void jumpTo(long offset) {
    meter.loaded(offset - position, true);
    jumped |= offset != position;
    position = offset;
    runEnd = offset;
  }

  /** Loads the run at the position if need be, and says whether there is one. */
  public boolean hasRun() {
    if (position == runEnd && position < data.size()) {
      load();
    }
    return position < data.size();
  }

  private void load() {
    runStart = position;
    long dataStart = position < dataEnd ? position : data.nextData(position);
    inHole = dataStart > position;
    if (inHole) {
      runEnd = Math.min(dataStart, data.size());
      checksum.update(ByteBuffer.allocate(16).putLong(runStart).putLong(runEnd).array());
    } else {
      if (position >= dataEnd) {
        // A hole punched just now must not stop the cursor from moving.
        dataEnd = Math.min(Math.max(position + 1, data.nextHole(position)), data.size());
      }
      int length = (int) Math.min(buffer.length, dataEnd - position);
      data.read(position, buffer, length);
      checksum.update(buffer, 0, length);
      runEnd = position + length;
    }
    meter.loaded(runEnd - runStart, inHole);
  }

  /** Hands over the rest of the current run, as data or as a hole's length, and moves past it. */
  public void copyRun(Sink data, LongConsumer hole) {
    if (inHole) {
      hole.accept(runEnd - position);
    } else {
      data.write(position, buffer, offset(), (int) (runEnd - position));
    }
    position = runEnd;
  }

  /** Hands over all data from here on. */
  public void copyRest(Sink data) {
    while (hasRun()) {
      copyRun(data, hole -> {});
    }
  }

  /** Reads to the end, for the checks that reading makes. */
  public void readRest() {
    copyRest((at, bytes, offset, length) -> {});
  }

  /**
   * Moves both cursors on while their bytes agree, a hole being zeros. Afterwards all that lies
   * before the position is the same in both.
   *
   * @return whether they agree to the end
   */
  public boolean skipWhileEqual(Cursor other) {
    while (hasRun() && other.hasRun()) {
      long length = Math.min(runEnd - position, other.runEnd - other.position);
      if (!agrees(other, length)) {
        return false;
      }
      position += length;
      other.position += length;
    }
    return data.size() == other.data.size();
  }

  private boolean agrees(Cursor other, long length) {
    if (inHole || other.inHole) {
      return isZeros(length) && other.isZeros(length);
    }
    int from = offset();
    int otherFrom = other.offset();
    return Arrays.equals(
        buffer, from, from + (int) length, other.buffer, otherFrom, otherFrom + (int) length);
  }

  private boolean isZeros(long length) {
    for (int i = 0; !inHole && i < length; i++) {
      if (buffer[offset() + i] != 0) {
        return false;
      }
    }
    return true;
  }

  private int offset() {
    return (int) (position - runStart);
  }

  /** Returns a CRC32C of the data and of where the holes lie, if the cursor has passed over all. */
  public Optional<String> checksum() {
    return jumped || position < data.size()
        ? Optional.empty()
        : Optional.of(Long.toHexString(checksum.getValue()));
  }

  @Override
  public void close() {
    data.close();
  }
}
