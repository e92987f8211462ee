package dev.berth.client.node;

import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.protocol.Branch;
import dev.berth.journal.Replay;
import dev.berth.metatable.Services;
import dev.berth.metatable.StoredRows;
import dev.berth.prt.format.DirectoryId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A snapshot, or another tree at a cut, as directories of rows. Thread-safe. */
public final class StoredTree {
  /** A directory, and the journal that it was replayed from. */
  public record Replayed(StoredDirectory directory, Replay replay) {}

  private final Host host;
  private final Branch branch;
  final Services.Source source;

  StoredTree(Host host, Branch branch, Services.Source source) {
    this.host = host;
    this.branch = branch;
    this.source = source;
  }

  public Branch branch() {
    return branch;
  }

  /** Replays a directory. It reads none of its tables. */
  public CompletableFuture<Replayed> open(DirectoryId id) {
    return source
        .replay(id, 0)
        .thenCompose(
            replay ->
                StoredRows.of(host.tables, branch.catalog(), replay)
                    .thenApply(
                        rows ->
                            new Replayed(new StoredDirectory(id, rows, host.scheduler), replay)));
  }

  /** Replays all the partitions of a directory. It waits. */
  public List<StoredDirectory> partitions(DirectoryId directory) {
    List<StoredDirectory> all = new ArrayList<>();
    for (Deque<DirectoryId> ahead = new ArrayDeque<>(List.of(directory)); !ahead.isEmpty(); ) {
      StoredDirectory partition = host.scheduler.await(open(ahead.removeFirst())).directory();
      all.add(partition);
      ahead.addAll(partition.children());
    }
    return all;
  }
}
