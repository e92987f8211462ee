package dev.berth.prt.data;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.List;

/**
 * A range of a file, and where its bytes are.
 *
 * @param sourceOffset where in the source the range begins
 */
public record Extent(long offset, long length, Source source, long sourceOffset) {
  /** What holds an extent's bytes. */
  public sealed interface Source {}

  /** A block of data. */
  public record Stored(BlockAddress address) implements Source {}

  /** Bytes in the row itself. */
  public record Inline(Bytes bytes) implements Source {}

  /**
   * A block that lists more extents, with offsets from zero. It may have holes.
   *
   * @param level one more than the highest level among those extents; data has level zero
   * @param count how many they are
   * @param span where the last of them ends
   */
  public record Page(BlockAddress address, int level, int count, long span) implements Source {}

  private static final int STORED = 0;
  private static final int INLINE = 1;
  private static final int PAGE = 2;

  public long end() {
    return offset + length;
  }

  public boolean isInline() {
    return source instanceof Inline;
  }

  public boolean isPage() {
    return source instanceof Page;
  }

  /** Returns whether this is a part of another, and at the same place in the file. */
  boolean isPartOf(Extent other) {
    return other.offset <= offset && end() <= other.end() && equals(other.clip(offset, end()));
  }

  int level() {
    return source instanceof Page page ? page.level() : 0;
  }

  /** Returns the part within a range of the file, which must overlap it. */
  Extent clip(long from, long to) {
    long start = Math.max(from, offset);
    long count = Math.min(to, end()) - start;
    if (count == length) {
      return this;
    }
    long skipped = sourceOffset + start - offset;
    return source instanceof Inline inline
        ? new Extent(
            start,
            count,
            new Inline(inline.bytes().slice((int) skipped, (int) (skipped + count))),
            0)
        : new Extent(start, count, source, skipped);
  }

  Extent shift(long distance) {
    return new Extent(offset + distance, length, source, sourceOffset);
  }

  /** Reads a list, which must be in order and without overlaps. */
  static List<Extent> readAll(Decoder in) {
    List<Extent> extents = in.list(Extent::read);
    long end = 0;
    for (Extent extent : extents) {
      if (extent.offset < end) {
        throw in.malformed("its extents are out of order");
      }
      end = extent.end();
    }
    return extents;
  }

  private static Extent read(Decoder in) {
    long offset = in.number();
    long length = in.number();
    long sourceOffset = in.number();
    Source source =
        switch (in.u8()) {
          case STORED -> new Stored(BlockAddress.read(in));
          case INLINE -> new Inline(in.bytes());
          case PAGE -> new Page(BlockAddress.read(in), in.count(), in.count(), in.number());
          default -> throw in.malformed("an extent is of an unknown kind");
        };
    long room = source instanceof Inline inline ? inline.bytes().length() : Long.MAX_VALUE;
    if ((offset | length | sourceOffset | (offset + length)) < 0 || length > room - sourceOffset) {
      throw in.malformed("an extent has an impossible range");
    }
    return new Extent(offset, length, source, sourceOffset);
  }

  void write(Encoder out) {
    out.number(offset).number(length).number(sourceOffset);
    if (source instanceof Stored stored) {
      stored.address().write(out.u8(STORED));
    } else if (source instanceof Inline inline) {
      out.u8(INLINE).bytes(inline.bytes());
    } else if (source instanceof Page page) {
      page.address().write(out.u8(PAGE));
      out.number(page.level()).number(page.count()).number(page.span());
    }
  }
}
