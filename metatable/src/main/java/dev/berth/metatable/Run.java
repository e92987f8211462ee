package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tables whose keys do not overlap, in order: the output of one checkpoint.
 *
 * @param tier how many merges its rows have been through
 * @param rawBytes the size of its rows
 */
public record Run(int tier, long rawBytes, List<Part> parts) {
  /** A table, and a key that is above all keys of the part before and at most its own first. */
  public record Part(Bytes firstKey, ObjectId table) {}

  /** Returns the run that a directory starts with. It is small enough to count as empty. */
  static Run ofBirth(DirectoryId directory) {
    return new Run(0, 0, List.of(new Part(Bytes.EMPTY, directory.birthTable())));
  }

  /** Returns a row's value from the first of some runs that speaks of it, or else an empty one. */
  static Bytes get(List<Run> runs, Bytes directory, Bytes key, TableReader reader) {
    for (Run run : runs) {
      Bytes value = run.get(directory, key, reader);
      if (value != null) {
        return value;
      }
    }
    return Bytes.EMPTY;
  }

  public static Run read(Decoder in) {
    return new Run(
        in.count(), in.number(), in.list(from -> new Part(from.bytes(), ObjectId.read(from))));
  }

  public void write(Encoder out) {
    out.number(tier)
        .number(rawBytes)
        .list(parts, (part, to) -> part.table().write(to.bytes(part.firstKey())));
  }

  /** Returns a row's value, empty if it is deleted, or null if this run says nothing of it. */
  @Nullable Bytes get(Bytes directory, Bytes key, TableReader reader) {
    ObjectId table = parts.get(partFor(key)).table();
    Bytes fullKey = directory.concat(key);
    TableIndex index = reader.index(table);
    int slot = index.filter().mayContain(fullKey) ? index.slotFor(fullKey) : index.slots().size();
    if (slot == index.slots().size()) {
      return null;
    }
    List<Row> rows = reader.block(table, index.slots().get(slot));
    Row row = rows.get(Search.firstAtOrAfter(rows, Row::key, fullKey));
    return row.key().equals(fullKey) ? row.value() : null;
  }

  Cursor cursor(Bytes directory, Bytes from, TableReader reader) {
    return new RunCursor(parts.subList(partFor(from), parts.size()), directory, from, reader);
  }

  private int partFor(Bytes key) {
    int after = Search.firstAtOrAfter(parts, Part::firstKey, key);
    return after < parts.size() && parts.get(after).firstKey().equals(key)
        ? after
        : Math.max(0, after - 1);
  }
}
