package dev.berth.prt.format;

import dev.berth.Bytes;
import java.util.HexFormat;

/**
 * Names a directory by the table it was born in, so that it can be opened from its id alone.
 *
 * @param birthTable {@link ObjectId#NONE} for the directories that every volume starts with
 * @param index its place among the directories of that table
 */
public record DirectoryId(ObjectId birthTable, int index) {
  public static DirectoryId builtIn(int index) {
    return new DirectoryId(ObjectId.NONE, index);
  }

  public boolean isBuiltIn() {
    return birthTable.equals(ObjectId.NONE);
  }

  public static DirectoryId read(Decoder in) {
    return new DirectoryId(ObjectId.read(in), in.count());
  }

  public void write(Encoder out) {
    birthTable.write(out);
    out.number(index);
  }

  /** Returns the encoded id. None is a prefix of another. */
  public Bytes toBytes() {
    Encoder out = new Encoder();
    write(out);
    return out.toBytes();
  }

  @Override
  public String toString() {
    return birthTable + "-" + HexFormat.of().toHexDigits(index);
  }
}
