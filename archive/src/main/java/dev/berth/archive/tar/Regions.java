package dev.berth.archive.tar;

import dev.berth.client.Content;
import java.util.Arrays;

/** Where the data of a member lies in its file. Bad numbers are an IllegalArgumentException. */
final class Regions {
  private static final int MAX_REGIONS = 1 << 20;

  /** The start and the end of each region, in turn. */
  private long[] bounds = new long[2];

  private int length;
  private long dataBytes;

  /** The region that reading has reached. */
  private int at;

  void add(long start, long bytes) {
    if (bytes == 0) {
      return;
    }
    if (start < end() || bytes < 0 || bytes > Content.MAX_BYTES - start) {
      throw new IllegalArgumentException("a sparse map is out of order or too large");
    }
    dataBytes += bytes;
    if (length > 0 && start == end()) {
      bounds[length - 1] += bytes;
      return;
    }
    if (length == 2 * MAX_REGIONS) {
      throw new IllegalArgumentException("a sparse map has over " + MAX_REGIONS + " regions");
    }
    if (length == bounds.length) {
      bounds = Arrays.copyOf(bounds, 2 * length);
    }
    bounds[length++] = start;
    bounds[length++] = start + bytes;
  }

  long dataBytes() {
    return dataBytes;
  }

  long end() {
    return length == 0 ? 0 : bounds[length - 1];
  }

  long nextData(long offset) {
    return seek(offset) ? Math.max(offset, bounds[at]) : Long.MAX_VALUE;
  }

  long nextHole(long offset) {
    return seek(offset) ? bounds[at + 1] : offset;
  }

  private boolean seek(long offset) {
    while (at < length && bounds[at + 1] <= offset) {
      at += 2;
    }
    return at < length;
  }
}
