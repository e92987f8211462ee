package dev.berth.prt.format;

import java.util.HexFormat;

/**
 * Names a pack, a table or a decision. It is never reused, and says who made it and in what order,
 * which lets a collector tell garbage from an upload that is not attached yet.
 *
 * @param writer the {@link Incarnation} that made it
 * @param counter grows with each id that the writer makes
 */
public record ObjectId(long writer, long counter) {
  /** Names no object. */
  public static final ObjectId NONE = new ObjectId(0, 0);

  public static ObjectId read(Decoder in) {
    return new ObjectId(in.number(), in.number());
  }

  public void write(Encoder out) {
    out.number(writer).number(counter);
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(writer).concat(HexFormat.of().toHexDigits(counter));
  }
}
