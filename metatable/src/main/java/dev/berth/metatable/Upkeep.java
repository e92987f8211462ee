package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.prt.format.DirectoryId;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** What a checkpoint asks of whoever knows the meaning of rows. It is called off the strand. */
public interface Upkeep {
  /**
   * Returns a row's value with any file data in it moved to the node's packs, or else the same
   * value. Data rides in rows only as far as the journal.
   */
  Bytes settle(Row row);

  /**
   * Returns a test for the rows of a directory that have outlived their use, and may be deleted.
   */
  CompletableFuture<Predicate<Row>> obsolete(DirectoryId directory, StoredRows rows);
}
