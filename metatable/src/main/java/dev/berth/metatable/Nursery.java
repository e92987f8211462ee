package dev.berth.metatable;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.journal.Batch;
import dev.berth.journal.Journal;
import dev.berth.journal.Member;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Once;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * The directories that a node has made since its last commit. They are born together in one table,
 * and the commit that attaches them to older directories is the only journal write they cost.
 */
final class Nursery implements Member {
  private final Services services;
  private final Leadership leadership;
  private final ObjectId table;
  private final List<DirectoryId> directories = new ArrayList<>();
  private final NavigableMap<Bytes, MemoryTable> rowsByDirectory = new TreeMap<>();
  private int count;
  private boolean closed;

  Nursery(Services services, Leadership leadership) {
    this.leadership = leadership;
    this.services = services;
    this.table = services.incarnation().nextObjectId();
  }

  boolean isClosed() {
    return closed;
  }

  DirectoryId nextDirectory() {
    return new DirectoryId(table, count++);
  }

  /** Takes a directory's first rows, while the commit that they share is being cut. */
  void add(DirectoryId directory, MemoryTable rows) {
    directories.add(directory);
    rowsByDirectory.put(directory.toBytes(), rows);
  }

  @Override
  public Share cut() {
    closed = true;
    Once<List<byte[]>> built =
        new Once<>(() -> CompletableFuture.supplyAsync(this::build, services.scheduler()::execute));
    Once<Void> stored =
        new Once<>(() -> built.get().thenCompose(parts -> services.tables().store(table, parts)));
    Once<Void> leased = new Once<>(() -> leadership.born(directories));
    return new Share() {
      @Override
      public CompletableFuture<Void> prepare() {
        // In this order, no other node can open one of them first, even if it is told its id.
        return leased.get().thenCompose(unused -> stored.get());
      }

      @Override
      public void addTo(Map<Journal, Batch> batches) {}

      @Override
      public void committed() {
        rowsByDirectory.clear();
      }
    };
  }

  private List<byte[]> build() {
    TableBuilder builder = services.tables().newBuilder();
    rowsByDirectory.forEach(
        (directory, rows) -> {
          for (Cursor all = rows.cursor(Bytes.EMPTY); all.peek() != null; all.advance()) {
            Row row = requireNonNull(all.peek());
            if (!row.isDeletion()) {
              builder.add(directory, row);
            }
          }
        });
    return builder.finish(table);
  }
}
