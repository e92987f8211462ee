package dev.berth.prt.format;

import dev.berth.Bytes;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Names a directory by the table it was born in, so that it can be opened from its id alone. Each
 * partition of a split directory has a lease and a journal of its own, and so an id.
 *
 * @param birthTable {@link ObjectId#NONE} for the directories that every volume starts with
 * @param index its place among the directories of that table
 * @param partition zero for a directory that has not split
 */
public record DirectoryId(ObjectId birthTable, int index, int partition) {
  public static final int MAX_PARTITIONS = 64;

  public DirectoryId(ObjectId birthTable, int index) {
    this(birthTable, index, 0);
  }

  public static DirectoryId builtIn(int index) {
    return new DirectoryId(ObjectId.NONE, index);
  }

  public boolean isBuiltIn() {
    return partition == 0 && birthTable.equals(ObjectId.NONE);
  }

  public DirectoryId withPartition(int other) {
    return other == partition ? this : new DirectoryId(birthTable, index, other);
  }

  /** Returns the first partition, which stands for the directory. */
  public DirectoryId first() {
    return withPartition(0);
  }

  /** Returns what comes before its keys in a table. Partitions share tables, and so share this. */
  public Bytes tablePrefix() {
    return first().toBytes();
  }

  public static DirectoryId read(Decoder in) {
    ObjectId birthTable = ObjectId.read(in);
    long place = in.number();
    if ((int) place < 0 || place >>> Integer.SIZE >= MAX_PARTITIONS) {
      throw in.malformed("a directory's id is out of range");
    }
    return new DirectoryId(birthTable, (int) place, (int) (place >>> Integer.SIZE));
  }

  public void write(Encoder out) {
    birthTable.write(out);
    out.number((long) partition << Integer.SIZE | index);
  }

  /** Returns the encoded id. None is a prefix of another. */
  public Bytes toBytes() {
    Encoder out = new Encoder();
    write(out);
    return out.toBytes();
  }

  // Written out for the same reason as in ObjectId.

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof DirectoryId id
        && index == id.index
        && partition == id.partition
        && birthTable.equals(id.birthTable);
  }

  @Override
  public int hashCode() {
    return 31 * (31 * birthTable.hashCode() + index) + partition;
  }

  @Override
  public String toString() {
    return birthTable
        + "-"
        + HexFormat.of().toHexDigits(index)
        + (partition == 0 ? "" : "." + partition);
  }
}
