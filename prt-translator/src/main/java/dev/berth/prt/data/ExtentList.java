package dev.berth.prt.data;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A file's content: extents in order that do not overlap, with holes between them. Changing it
 * needs no I/O, even where it cuts through a spilled page.
 */
public record ExtentList(long size, List<Extent> extents) {
  public static final ExtentList EMPTY = new ExtentList(0, List.of());

  public ExtentList {
    extents = List.copyOf(extents);
  }

  /** Lays data extents over the content, later ones over earlier, and grows it to hold them. */
  public ExtentList overwrite(List<Extent> writes) {
    NavigableMap<Long, Extent> byOffset = byOffset();
    long grown = size;
    for (Extent write : writes) {
      splitAt(byOffset, write.offset());
      splitAt(byOffset, write.end());
      byOffset.subMap(write.offset(), write.end()).clear();
      byOffset.put(write.offset(), write);
      grown = Math.max(grown, write.end());
    }
    return new ExtentList(grown, new ArrayList<>(byOffset.values()));
  }

  /** Makes a hole of a range. The size stays. */
  public ExtentList punch(long from, long to) {
    List<Extent> kept = within(extents, 0, from);
    kept.addAll(within(extents, to, size));
    return new ExtentList(size, kept);
  }

  /** Lays other content over this at a position, holes included, and grows it to hold that. */
  public ExtentList splice(long position, ExtentList other) {
    if (other.size == 0) {
      return this;
    }
    long end = position + other.size;
    List<Extent> all = within(extents, 0, position);
    other.extents.forEach(extent -> all.add(extent.shift(position)));
    all.addAll(within(extents, end, size));
    return new ExtentList(Math.max(size, end), all);
  }

  /**
   * Given two lists with the same bytes, takes the second's extents wherever this still has the
   * first's. So a list can be tidied while others go on writing.
   */
  public ExtentList substitute(ExtentList from, ExtentList to) {
    if (equals(from)) {
      return to;
    }
    NavigableMap<Long, Extent> old = from.byOffset();
    List<Extent> result = new ArrayList<>();
    // The run of extents, and of holes between them, that are as they were.
    long start = 0;
    long end = 0;
    for (Extent extent : extents) {
      Map.Entry<Long, Extent> under = old.floorEntry(extent.offset());
      boolean unchanged = under != null && extent.isPartOf(under.getValue());
      if (!unchanged || start == end || overlaps(old, end, extent.offset())) {
        result.addAll(within(to.extents, start, end));
        start = unchanged ? extent.offset() : extent.end();
      }
      if (!unchanged) {
        result.add(extent);
      }
      end = extent.end();
    }
    result.addAll(within(to.extents, start, end));
    return new ExtentList(size, result);
  }

  private static boolean overlaps(NavigableMap<Long, Extent> byOffset, long from, long to) {
    Map.Entry<Long, Extent> last = byOffset.lowerEntry(to);
    return from < to && last != null && last.getValue().end() > from;
  }

  private NavigableMap<Long, Extent> byOffset() {
    NavigableMap<Long, Extent> byOffset = new TreeMap<>();
    extents.forEach(extent -> byOffset.put(extent.offset(), extent));
    return byOffset;
  }

  /** Returns how many bytes are not in holes, counting the holes inside spilled pages as data. */
  public long dataBytes() {
    return extents.stream().mapToLong(Extent::length).sum();
  }

  private static void splitAt(NavigableMap<Long, Extent> byOffset, long offset) {
    Map.Entry<Long, Extent> before = byOffset.lowerEntry(offset);
    if (before != null && before.getValue().end() > offset) {
      byOffset.put(before.getKey(), before.getValue().clip(0, offset));
      byOffset.put(offset, before.getValue().clip(offset, Long.MAX_VALUE));
    }
  }

  /** Cuts the content short, or extends it with a hole. */
  public ExtentList resize(long newSize) {
    return new ExtentList(newSize, within(extents, 0, newSize));
  }

  /** Returns whether any of the content is in packs, which must be durable before it is. */
  public boolean namesPacks() {
    for (Extent extent : extents) {
      if (!extent.isInline()) {
        return true;
      }
    }
    return false;
  }

  public boolean hasInline() {
    return extents.stream().anyMatch(Extent::isInline);
  }

  /** Returns the parts of ordered extents that lie in a range. */
  static List<Extent> within(List<Extent> extents, long from, long to) {
    List<Extent> parts = new ArrayList<>();
    for (Extent extent : extents) {
      if (Math.max(extent.offset(), from) < Math.min(extent.end(), to)) {
        parts.add(extent.clip(from, to));
      }
    }
    return parts;
  }

  public static ExtentList read(Decoder in) {
    return new ExtentList(in.number(), Extent.readAll(in));
  }

  public void write(Encoder out) {
    out.number(size).list(extents, Extent::write);
  }
}
