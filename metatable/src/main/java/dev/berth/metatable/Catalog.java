package dev.berth.metatable;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * What each directory of a snapshot holds: rows from a directory's id to its runs. One that has no
 * row is as it was born, so the live tree's catalog is empty, and a child's is its changes in front
 * of its parent's.
 */
public record Catalog(List<Run> runs) {
  public static final Catalog EMPTY = new Catalog(List.of());

  /** Returns the runs of a directory that has no row. */
  public static List<Run> atBirth(DirectoryId directory) {
    return directory.isBuiltIn() || directory.partition() != 0
        ? List.of()
        : List.of(Run.ofBirth(directory));
  }

  CompletableFuture<List<Run>> runsOf(DirectoryId directory, Tables tables) {
    return StoredRows.of(tables, runs)
        .get(directory.toBytes())
        .thenApply(
            row ->
                row.map(value -> new Decoder(value, directory).list(Run::read))
                    .orElseGet(() -> atBirth(directory)));
  }
}
