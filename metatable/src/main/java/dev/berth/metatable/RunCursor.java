package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Walks one directory's rows in a run. */
final class RunCursor implements Cursor {
  private final List<Run.Part> parts;
  private final Bytes directory;
  private final Bytes start;
  private final TableReader reader;
  private int part;
  private int nextSlot = -1;
  private List<Row> block = List.of();
  private int at;
  private @Nullable Row current;

  RunCursor(List<Run.Part> parts, Bytes directory, Bytes from, TableReader reader) {
    this.parts = parts;
    this.directory = directory;
    this.start = directory.concat(from);
    this.reader = reader;
  }

  @Override
  public @Nullable Row peek() {
    while (at == block.size() && part < parts.size()) {
      loadNextBlock();
    }
    if (current == null && at < block.size() && block.get(at).key().startsWith(directory)) {
      Bytes key = block.get(at).key();
      current = new Row(key.slice(directory.length(), key.length()), block.get(at).value());
    }
    return current;
  }

  @Override
  public void advance() {
    at++;
    current = null;
  }

  private void loadNextBlock() {
    ObjectId table = parts.get(part).table();
    TableIndex index = reader.index(table);
    int slot = nextSlot < 0 ? index.slotFor(start) : nextSlot;
    if (slot == index.slots().size()) {
      part++;
      nextSlot = -1;
    } else {
      block = reader.block(table, index.slots().get(slot));
      at = Search.firstAtOrAfter(block, Row::key, start);
      nextSlot = slot + 1;
    }
  }
}
