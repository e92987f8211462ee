package dev.berth.client.leader;

import dev.berth.Bytes;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.metatable.Row;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.format.Decoder;
import java.util.Optional;

/** Moves file data that rode in a row to a pack, when a checkpoint takes the row to a table. */
public final class InlineData {
  private InlineData() {}

  /** Returns the row's value without inline data. */
  public static Bytes settle(Row row, DataStore data) {
    Decoder in = new Decoder(row.value(), "in a checkpoint");
    if (row.key().startsWith(RowKeys.SHARED)) {
      return settle(Inode.read(in), data)
          .map(inode -> Rows.encode(inode::write))
          .orElse(row.value());
    }
    if (row.key().startsWith(RowKeys.ENTRY) && Entry.read(in) instanceof Entry.Embedded entry) {
      return settle(entry.inode(), data)
          .map(inode -> Rows.encode(new Entry.Embedded(inode)::write))
          .orElse(row.value());
    }
    return row.value();
  }

  private static Optional<Inode> settle(Inode inode, DataStore data) {
    return inode.body() instanceof Body.Regular file && file.content().hasInline()
        ? Optional.of(inode.withExtents(data.packInline(file.content())))
        : Optional.empty();
  }
}
