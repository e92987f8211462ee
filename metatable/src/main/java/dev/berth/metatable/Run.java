package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Pending;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tables whose keys do not overlap, in order: the output of one checkpoint.
 *
 * @param tier its step in the {@link MergePlan}
 * @param rawBytes the size of its rows
 * @param values how many of its rows are not deletions
 */
public record Run(int tier, long rawBytes, long values, long deletions, List<Part> parts) {
  /** A table, and a key that is above all keys of the part before and at most its own first. */
  public record Part(Bytes firstKey, ObjectId table) {}

  /** Makes a run that is too small for its rows to be worth counting. */
  public Run(int tier, long rawBytes, List<Part> parts) {
    this(tier, rawBytes, 0, 0, parts);
  }

  /** Returns the run that a directory starts with. It is small enough to count as empty. */
  static Run ofBirth(DirectoryId directory) {
    return new Run(0, 0, List.of(new Part(Bytes.EMPTY, directory.birthTable())));
  }

  /** Returns a row's value from the first of some runs that speaks of it, or else an empty one. */
  static Bytes get(List<Run> runs, Bytes directory, Bytes row, TableReader reader) {
    TableKey key = new TableKey(directory, row);
    for (int i = 0; i < runs.size(); i++) {
      try {
        Bytes value = runs.get(i).get(key, reader);
        if (value != null) {
          return value;
        }
      } catch (Pending pending) {
        // Or a cold directory would cost a round trip for each run.
        runs.subList(i + 1, runs.size()).forEach(older -> older.prefetch(key, reader));
        throw pending;
      }
    }
    return Bytes.EMPTY;
  }

  public static Run read(Decoder in) {
    return new Run(
        in.count(),
        in.number(),
        in.number(),
        in.number(),
        in.list(from -> new Part(from.bytes(), ObjectId.read(from))));
  }

  public void write(Encoder out) {
    out.number(tier)
        .number(rawBytes)
        .number(values)
        .number(deletions)
        .list(parts, (part, to) -> part.table().write(to.bytes(part.firstKey())));
  }

  /** Returns a row's value, empty if it is deleted, or null if this run says nothing of it. */
  @Nullable Bytes get(TableKey key, TableReader reader) {
    int part = partFor(key.row);
    if (part < 0) {
      return null;
    }
    ObjectId table = parts.get(part).table();
    TableIndex index = reader.index(table);
    int block = index.mayContain(key) ? index.blockFor(key) : index.blocks();
    return block == index.blocks() ? null : reader.find(index.slot(table, block), key);
  }

  Cursor cursor(Bytes directory, Bytes from, TableReader reader) {
    List<Part> rest = parts.subList(Math.max(0, partFor(from)), parts.size());
    return new RunCursor(rest, directory, from, reader);
  }

  private void prefetch(TableKey key, TableReader reader) {
    int part = partFor(key.row);
    if (part >= 0) {
      reader.prefetchIndex(parts.get(part).table());
    }
  }

  /** Returns the only part that may have a key, or -1 if the key is below them all. */
  private int partFor(Bytes key) {
    return Search.first(parts.size(), part -> parts.get(part).firstKey().compareTo(key) > 0) - 1;
  }
}
