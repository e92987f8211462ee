package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Walks one directory's rows in a run. */
final class RunCursor implements Cursor {
  private final List<Run.Part> parts;
  private final byte[] directory;
  private final TableKey start;
  private final TableReader reader;
  private int part;
  private @Nullable TableIndex index;
  private int nextBlock;
  private RowBlock block = RowBlock.EMPTY;
  private int at;
  private @Nullable Row current;

  RunCursor(List<Run.Part> parts, Bytes directory, Bytes from, TableReader reader) {
    this.parts = parts;
    this.directory = directory.toArray();
    this.start = new TableKey(directory, from);
    this.reader = reader;
  }

  @Override
  public @Nullable Row peek() {
    while (at == block.size() && part < parts.size()) {
      loadNextBlock();
    }
    if (current == null && at < block.size()) {
      current = block.rowOf(directory, at);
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
    if (index == null) {
      index = reader.index(table);
      nextBlock = index.blockFor(start);
    }
    if (nextBlock == index.blocks()) {
      part++;
      index = null;
    } else {
      block = reader.block(index.slot(table, nextBlock));
      at = block.keys().firstAtOrAfter(start.bytes);
      nextBlock++;
    }
  }
}
