package dev.berth.prt.format;

import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Names a pack, a table or a decision. It is never reused, and says who made it and in what order,
 * which lets a collector tell garbage from an upload that is not attached yet.
 *
 * @param writer the {@link Incarnation} that made it
 * @param counter grows with each id that the writer makes
 */
public record ObjectId(long writer, long counter) implements Comparable<ObjectId> {
  /** Names no object. */
  public static final ObjectId NONE = new ObjectId(0, 0);

  public static ObjectId read(Decoder in) {
    return new ObjectId(in.number(), in.number());
  }

  public void write(Encoder out) {
    out.number(writer).number(counter);
  }

  /** Reads what {@link #toString} wrote, if that is what the text is. */
  public static Optional<ObjectId> parse(String text) {
    return text.length() == 32 && text.chars().allMatch(HexFormat::isHexDigit)
        ? Optional.of(
            new ObjectId(
                HexFormat.fromHexDigitsToLong(text, 0, 16),
                HexFormat.fromHexDigitsToLong(text, 16, 32)))
        : Optional.empty();
  }

  @Override
  public int compareTo(ObjectId other) {
    return writer != other.writer
        ? Long.compare(writer, other.writer)
        : Long.compare(counter, other.counter);
  }

  // A record's own two go through method handles, which are slow until they are fully compiled.

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ObjectId id && writer == id.writer && counter == id.counter;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(writer) + Long.hashCode(counter);
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(writer).concat(HexFormat.of().toHexDigits(counter));
  }
}
